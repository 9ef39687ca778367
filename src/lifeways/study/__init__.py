"""A study folder: its config and the steps of its workflow. Private: use the names in `lifeways`."""
