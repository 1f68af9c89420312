"""From the spatial object modules to geometry (Part 1 5.5, 5.6)."""
