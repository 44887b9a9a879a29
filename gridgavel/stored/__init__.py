"""The commands that take any stored folder: a run's, a sweep's or a game's."""
