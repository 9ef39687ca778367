"""Argument parsing. Private: use the names in `lifeways`."""
