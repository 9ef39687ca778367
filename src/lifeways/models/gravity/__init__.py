"""The network gravity model of Anjos and Campos (2010). Private: use the names in `lifeways`."""
