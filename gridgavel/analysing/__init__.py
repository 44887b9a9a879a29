"""The jobs that start from a stored folder, be it a run's, a sweep's or a game's.

Each is a module of its own, so that none waits for the others' imports.
"""
