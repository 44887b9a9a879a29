"""Lengths of time that users write in hours."""


def whole_minutes(hours: float) -> float:
    """Hours within a second of whole minutes are those minutes: 0.0833 is 1/12. Others stay as they are."""
    minutes = round(hours * 60, 0)
    return minutes / 60 if minutes >= 1 and abs(hours * 3600 - minutes * 60) <= 1 else hours
