"""The web page through which a person takes a seat."""
