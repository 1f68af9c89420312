"""The release number. The build and the QGIS plugin's ZIP read it from here."""

__version__ = "0.2.0"
