"""Figures that vary in time: one number for all periods, or a list with one for each."""

from typing import Annotated, TypeVar

from pydantic import Field

from gridgavel_shared.settings import Number

T = TypeVar("T")

MAX_PERIODS = 2000
"""In one round, look-ahead included."""

Amount = Annotated[Number, Field(ge=0)]
Series = Number | Annotated[tuple[Number, ...], Field(min_length=1)]
"""One value for all periods, or one for each."""
AmountSeries = Amount | Annotated[tuple[Amount, ...], Field(min_length=1)]


def length_fault(
    length: int, day: int, needed: int, entries: str = "values", steps: str = "periods"
) -> str | None:
    """Why a list would start again in the middle of a day, where `needed` values are read from it."""
    if length % day and length < needed:
        return f"has {length} {entries}; give whole days of {day} {steps}, or at least {needed}"
    return None


def window(values: tuple[T, ...], first: int, count: int) -> tuple[T, ...]:
    """`count` values from position `first`. After its end, a series starts again."""
    return tuple(values[(first + step) % len(values)] for step in range(count))


def by_period(series: float | tuple[float, ...], first: int, count: int) -> tuple[float, ...]:
    """A figure's values in `count` periods from `first`, which is counted from 0."""
    return window(series, first, count) if isinstance(series, tuple) else (series,) * count


def in_period(series: float | tuple[float, ...], period: int) -> float:
    """A figure's value in one period, counted from 0."""
    return series[period % len(series)] if isinstance(series, tuple) else series
