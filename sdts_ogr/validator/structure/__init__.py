"""Rules that hold for any module: its file, its fields, its subfields and its references."""
