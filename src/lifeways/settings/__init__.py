"""The config that all studies share. Private: use the names in `lifeways`."""
