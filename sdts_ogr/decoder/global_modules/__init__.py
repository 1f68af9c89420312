"""What a transfer says about itself (Part 1 5.2, 5.3)."""
