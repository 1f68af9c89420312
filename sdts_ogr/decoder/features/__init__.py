"""The features view: what a transfer is a map of, each thing once and whole."""
