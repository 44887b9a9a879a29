"""The day-ahead pool of Gross and Finlay, and of de la Torre, Contreras and Conejo."""
