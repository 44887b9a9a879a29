"""Running a study from start to end, which `runs.run` does."""
