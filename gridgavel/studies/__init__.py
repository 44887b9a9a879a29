"""Studies: the YAML file, its model, and the short forms of each market."""
