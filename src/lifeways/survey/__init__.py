"""Histories to episodes. Private: use the names in `lifeways`."""
