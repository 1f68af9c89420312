"""Layers to and from other formats. Each module imports its library only when it is used."""
