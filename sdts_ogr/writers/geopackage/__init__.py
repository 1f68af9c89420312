"""GeoPackage, written straight through SQLite."""
