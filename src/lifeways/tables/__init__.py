"""Reading users' files and writing results. Private: use the names in `lifeways`."""
