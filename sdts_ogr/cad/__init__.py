"""DXF drawings, there and back, by annex A of the CADD Profile. Needs ezdxf."""

from .options import DrawingOptions
from .reading import read_dxf
from .writing import write_dxf

__all__ = ["DrawingOptions", "read_dxf", "write_dxf"]
