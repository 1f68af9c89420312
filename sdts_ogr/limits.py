"""Bounds on what a file may make us do. Each is far above real data; docs/limits.md lists them."""

UNPACKED_BYTES = 1 << 30
ARCHIVE_DEPTH = 4
ARCHIVE_MEMBERS = 100_000
ARCHIVE_HEADER_BYTES = 1 << 22
"""A tar member's long name or extended header."""
FORMAT_ITEMS = 100_000
FORMAT_DEPTH = 16
COMPOSITE_DEPTH = 64
EXPANDED_ITEMS = 20_000_000
"""Vertices, members or joined rows that references may add to one layer."""
STROKE_SEGMENTS = 4096
RASTER_CELLS = 400_000_000
MOSAIC_BLOCKS = 4_000_000
"""Blocks of 512 x 512 cells in a mosaic's extent, empty ones included."""
COORDINATE = 1e100
"""Beyond this lies no place, and areas and arcs would overflow."""
BLOCK_DEPTH = 24
BLOCK_ENTITIES = 1_000_000
"""Entities that a drawing's inserts may add."""
