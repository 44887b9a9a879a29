"""Bidder services: strategies, the station that serves them, and the client for a pulled seat."""
