"""A package for each market, with all on the experimenter's side that depends on it."""
