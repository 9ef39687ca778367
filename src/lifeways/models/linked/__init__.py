"""The linked-lives model of Klabunde and others (2016). Private: use the names in `lifeways`."""
