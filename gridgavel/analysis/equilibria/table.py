"""A game in strategic form: who plays, what each can do, and what each then earns."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from gridgavel.output.tidy import Column, Table, Tabular
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown

MAX_PLAYERS = 30
MAX_PAYOFFS = 25_000_000
"""Cells times players."""
MAX_PAYOFF = 1e100
NAMED = 10
"""How many cells a message names."""

Cell = tuple[str, ...]
"""One strategy for each player."""


@dataclass(frozen=True, eq=False, repr=False)
class PayoffTable(Tabular):
    """Its one table is `payoffs`, laid out as its CSV file is."""

    players: Sequence[str]
    strategies: Sequence[Sequence[str]]
    """In the order of the players."""
    payoffs: Floats
    """An axis for each player's strategy, then one for the player who is paid. NaN is missing."""
    title: str = ""
    comment: str = ""
    fractions: Mapping[float, Fraction] = field(default_factory=dict)
    """What a payoff stands for, where that is not its shortest decimal: 1/3 for 0.3333333333333333."""
    errors: Floats | None = None
    """Like the payoffs: how far each may be off, such as its standard error or a solver's gap. NaN is 0."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "players", tuple(map(str, self.players)))
        object.__setattr__(self, "strategies", tuple(tuple(map(str, own)) for own in self.strategies))
        if len(self.strategies) != len(self.players):
            raise InputError(f"{len(self.players)} players have {len(self.strategies)} lists of strategies")
        check_size(self.counts)
        _check_names(self.players, "players")
        for player, own in zip(self.players, self.strategies, strict=True):
            _check_names(own, f"strategies of {player!r}")
        object.__setattr__(self, "payoffs", _checked(self.payoffs, (*self.counts, len(self.players))))
        if self.errors is not None:
            errors = np.nan_to_num(_checked(self.errors, self.payoffs.shape, "errors"))
            if (errors < 0).any():
                raise InputError("the error of a payoff cannot be negative")
            object.__setattr__(self, "errors", errors)

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(map(len, self.strategies))

    @cached_property
    def is_missing(self) -> Flags:
        """By cell: whether any of its payoffs is."""
        return np.asarray(np.isnan(self.payoffs).any(axis=-1))

    @property
    def missing(self) -> int:
        return int(self.is_missing.sum())

    def missing_cells(self, limit: int | None = None) -> list[Cell]:
        places = np.unravel_index(np.flatnonzero(self.is_missing)[:limit], self.counts)
        return [cell_at(self, place) for place in zip(*places, strict=True)]

    def cell(self, *strategies: str) -> dict[str, float]:
        """What each player earns when they play these strategies."""
        if len(strategies) != len(self.players):
            raise InputError(f"a cell takes one strategy for each of {', '.join(self.players)}")
        place = []
        for own, strategy in zip(self.strategies, strategies, strict=True):
            if strategy not in own:
                raise InputError(unknown("strategy", strategy, own))
            place.append(own.index(strategy))
        return dict(zip(self.players, self.payoffs[tuple(place)].tolist(), strict=True))

    def tables(self) -> Mapping[str, Table]:
        columns = [Column(player, "text", "This player's strategy.") for player in self.players]
        columns += (Column(f"payoff {player}", "number", "Empty if missing.") for player in self.players)
        figures = self.payoffs
        if self.errors is not None:
            columns += (
                Column(f"error {player}", "number", "How far it may be off.") for player in self.players
            )
            figures = np.concatenate([figures, np.where(np.isnan(figures), np.nan, self.errors)], axis=-1)
        by_cell = np.where(np.isnan(figures), np.array(None), figures).reshape(-1, figures.shape[-1]).tolist()
        rows = [(*cell, *own) for cell, own in zip(product(*self.strategies), by_cell, strict=True)]
        return {"payoffs": Table("payoffs", "a cell", tuple(columns), rows)}

    def to_json(self) -> dict[str, object]:
        return {
            "title": self.title,
            "players": dict(zip(self.players, map(list, self.strategies), strict=True)),
            "cells": self.tables()["payoffs"].records(),
        }

    def __repr__(self) -> str:
        missing = f", {self.missing:,} missing" * bool(self.missing)
        return f"<PayoffTable: {' x '.join(map(str, self.counts))} cells{missing}>"

    def write(self, path: str | Path, *, form: str | None = None, overwrite: bool = False) -> None:
        """Write a `.csv` file, or a `.nfg` file in the form `payoffs` (the default) or `outcomes`."""
        from gridgavel.analysis.equilibria.files import write_payoffs

        write_payoffs(self, Path(path), form, overwrite)


def cell_at(table: PayoffTable, place: Iterable[int]) -> Cell:
    return tuple(own[index] for own, index in zip(table.strategies, place, strict=True))


def exact_payoff(table: PayoffTable, payoff: float) -> Fraction:
    """As it was written: 0.1 is one tenth."""
    exact = table.fractions.get(payoff)
    return Fraction(repr(float(payoff))) if exact is None else exact


def check_size(counts: Sequence[int]) -> None:
    if not 1 <= len(counts) <= MAX_PLAYERS:
        raise InputError(f"a payoff table has from 1 to {MAX_PLAYERS} players, not {len(counts)}")
    if not all(counts):
        raise InputError(f"player {list(counts).index(0) + 1} has no strategy; each needs at least one")
    if math.prod(counts) * len(counts) > MAX_PAYOFFS:
        size = " x ".join(f"{count:,}" for count in counts)
        raise InputError(f"{size} strategies are over the limit of {MAX_PAYOFFS:,} payoffs in one table")


def spell_cells(cells: Sequence[Cell], count: int) -> str:
    """`(a, x), (b, y) and 3 more`, of `count` in all."""
    named = ", ".join(f"({', '.join(cell)})" for cell in cells)
    return named + (f" and {count - len(cells):,} more" if count > len(cells) else "")


def _check_names(names: Sequence[str], noun: str) -> None:
    if not all(map(str.strip, names)):
        raise InputError(f"one of the {noun} has no name")
    if len(set(names)) < len(names):
        raise InputError(f"two {noun} are named {Counter(names).most_common(1)[0][0]!r}")


def _checked(payoffs: Floats, shape: tuple[int, ...], noun: str = "payoffs") -> Floats:
    try:
        values = np.array(payoffs, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {noun} should be an array of numbers with the shape {shape}") from None
    if values.shape != shape:
        cause = f"the {noun} have the shape {values.shape}, not {shape}"
        raise InputError(f"{cause}: an axis for each player's strategy, then one for the player who is paid")
    if (values > MAX_PAYOFF).any() or (values < -MAX_PAYOFF).any():
        raise InputError(f"a payoff may be at most {MAX_PAYOFF:.0e} in size; NaN marks one that is missing")
    values.flags.writeable = False
    return values
