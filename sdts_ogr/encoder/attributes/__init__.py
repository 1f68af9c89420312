"""From columns to the attribute modules (Part 1 5.4)."""
