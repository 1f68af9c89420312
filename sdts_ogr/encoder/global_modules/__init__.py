"""What a transfer must say about itself (Part 1 5.2, 5.3)."""
