"""GDAL's Python driver contract, and the bridge to the GDAL that is running us."""
