"""DXF drawings, there and back, by annex A of the CADD Profile. Needs ezdxf."""

from .reading import read_dxf
from .writing import write_dxf

__all__ = ["read_dxf", "write_dxf"]
