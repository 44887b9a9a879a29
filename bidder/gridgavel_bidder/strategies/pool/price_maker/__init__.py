"""The price maker of de la Torre, Contreras and Conejo."""
