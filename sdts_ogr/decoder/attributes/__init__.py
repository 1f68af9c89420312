"""From the attribute modules to columns (Part 1 5.4)."""
