"""From geometry to the spatial object modules (Part 1 5.5, 5.6)."""
