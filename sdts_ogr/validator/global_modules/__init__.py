"""Rules for what a transfer says about itself (Part 1 5.2 and 5.3)."""
