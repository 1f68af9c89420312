"""Rules for spatial objects and rasters (Part 1 2.3)."""
