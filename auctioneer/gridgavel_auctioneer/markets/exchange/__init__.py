"""The exchange: a day-ahead auction that couples zones."""
