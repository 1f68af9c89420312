"""DXF drawings, there and back, by annex A of the CADD Profile. Needs ezdxf."""
