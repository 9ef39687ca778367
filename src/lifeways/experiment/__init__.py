"""Ensembles, calibration and sensitivity for any model. Private: use the names in `lifeways`."""
