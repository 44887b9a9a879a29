"""The descending clock of Barroso, Street, Granville and Pereira."""
