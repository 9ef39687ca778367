"""Figures and the page. Private: use the names in `lifeways`."""
