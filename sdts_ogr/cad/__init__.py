"""DXF drawings, there and back, by annex A of the CADD Profile. Needs ezdxf."""

from .options import DrawingOptions
from .reading.drawing import read_dxf
from .writing.drawing import write_dxf

__all__ = ["DrawingOptions", "read_dxf", "write_dxf"]
