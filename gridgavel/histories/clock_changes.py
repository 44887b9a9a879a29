"""The days of 23 and 25 hours."""

import datetime


def skipped_hour(day: datetime.date) -> int | None:
    """Counted from 1. The last Sunday of March in Europe, and the second in North America."""
    is_change = day.month == 3 and day.weekday() == 6 and (day.day >= 25 or 8 <= day.day <= 14)
    return 3 if is_change else None


def repeated_hour(day: datetime.date) -> int | None:
    """Counted from 1. The last Sunday of October in Europe, and the first of November in North America."""
    if day.weekday() != 6:
        return None
    return 3 if day.month == 10 and day.day >= 25 else 2 if day.month == 11 and day.day <= 7 else None


def length_in_central_europe(hours: tuple[int, ...], day: datetime.date) -> int:
    """The hours that a block really lasts."""
    if day.day < 25:
        return len(hours)
    return len(hours) + (repeated_hour(day) in hours) - (skipped_hour(day) in hours)
