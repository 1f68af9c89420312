"""What reading and writing must agree on."""
