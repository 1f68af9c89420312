"""The programs that load the driver: make them find it, and check that they do."""
