"""Rates, smoothing, life tables and the matching logit. Private: use the names in `lifeways`."""
