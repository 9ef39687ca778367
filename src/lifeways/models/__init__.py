"""The migration models. Private: use the names in `lifeways`."""
