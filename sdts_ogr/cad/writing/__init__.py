"""A transfer as a DXF file."""
