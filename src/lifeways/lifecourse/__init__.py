"""Rate tables, random streams and the sampler. Private: use the names in `lifeways`."""
