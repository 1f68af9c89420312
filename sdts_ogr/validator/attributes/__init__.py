"""Rules for attributes and the dictionary that describes them (Part 1 4.1.3.6, 5.2.6, 5.4)."""
