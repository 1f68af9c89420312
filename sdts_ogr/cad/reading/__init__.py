"""A DXF file as a layer of objects, with tables for what SDTS has no place for."""
