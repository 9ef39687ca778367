"""The bilateral model of Kou (2022). Private: use the names in `lifeways`."""
