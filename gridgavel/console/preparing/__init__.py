"""From a study and the host's choices to a game's folder."""
