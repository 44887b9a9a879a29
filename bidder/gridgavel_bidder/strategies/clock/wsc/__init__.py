"""The willingness-to-supply bidder: model (3) of Barroso, Street, Granville and Pereira."""
