"""What `nash` finds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Annotated, Literal, NamedTuple

from gridgavel.analysis.equilibria.table import Cell, PayoffTable
from gridgavel.analysis.equilibria.tolerance import Tolerance
from gridgavel.output.tidy import Means, Table, Tabular, columns_of

Method = Literal["pure", "vertex enumeration", "search"]
_SPELLED = 8
_LISTED_MISSING = 1000


@dataclass(frozen=True)
class Deletion:
    """Strategies that earn less than another, against all that the other players have left."""

    round: int
    player: str
    strategies: tuple[str, ...]
    dominated_by: str

    def __str__(self) -> str:
        return f"{self.player} drops {spell_names(self.strategies)}: {self.dominated_by} always pays more"


@dataclass(frozen=True)
class Equilibrium:
    strategies: Mapping[str, Mapping[str, float]]
    """By player, the probability of each strategy that is played."""
    payoffs: Mapping[str, float]
    regret: float
    """The most that one player is known to gain by changing strategy alone."""
    rests_on: tuple[Cell, ...] = ()
    """The first few missing cells that one player could move to."""
    dominated_by: int | None = None
    """The position of an equilibrium that pays every player more."""
    fractions: Mapping[str, Mapping[str, Fraction]] | None = None
    """The probabilities of a mixed equilibrium, where they are known exactly."""

    @property
    def verified(self) -> bool:
        return not self.rests_on

    @property
    def is_pure(self) -> bool:
        return all(len(mix) == 1 for mix in self.strategies.values())

    @property
    def profile(self) -> Cell | None:
        """The cell of a pure equilibrium."""
        return tuple(next(iter(mix)) for mix in self.strategies.values()) if self.is_pure else None

    def mix(self, player: str, separator: str = ", ") -> str:
        """A player's part in words: `high`, or `high: 1/3, low: 2/3`."""
        shares = self.strategies[player]
        if len(shares) == 1:
            return next(iter(shares))
        if self.fractions and all(share.denominator < 1000 for share in self.fractions[player].values()):
            return separator.join(f"{name}: {share}" for name, share in self.fractions[player].items())
        return separator.join(f"{name}: {share:.4g}" for name, share in shares.items())

    def to_json(self) -> dict[str, object]:
        exact = {
            player: {name: str(share) for name, share in mix.items()}
            for player, mix in (self.fractions or {}).items()
        }
        return {
            "strategies": {player: dict(mix) for player, mix in self.strategies.items()},
            "payoffs": dict(self.payoffs),
            "regret": self.regret,
            "verified": self.verified,
            "pure": self.is_pure,
            "dominated": self.dominated_by is not None,
            "dominated_by": self.dominated_by,
            "rests_on": [dict(zip(self.payoffs, cell, strict=True)) for cell in self.rests_on],
            "fractions": exact or None,
        }


class _Played(NamedTuple):
    equilibrium: Annotated[int, Means("Its position in the list, from 0.")]
    player: Annotated[str, Means("Who plays the strategy.")]
    strategy: Annotated[str, Means("One that is played.")]
    probability: Annotated[float, Means("1, unless the player mixes.")]
    payoff: Annotated[float, Means("What the player expects in this equilibrium.")]
    regret: Annotated[float, Means("The most that any one player gains by moving alone.")]
    verified: Annotated[bool, Means("Every such move has a known payoff.")]
    pure: Annotated[bool, Means("Nobody mixes.")]
    dominated_by: Annotated[int | None, Means("An equilibrium that pays every player more.")]


class _Deleted(NamedTuple):
    round: Annotated[int, Means("Of deletion, from 1.")]
    player: Annotated[str, Means("Who drops the strategy.")]
    strategy: Annotated[str, Means("The one that is dropped.")]
    dominated_by: Annotated[str, Means("The strategy that always pays more.")]


@dataclass(frozen=True, repr=False)
class Equilibria(Tabular):
    """The tables are `equilibria` and `deletions`."""

    table: PayoffTable
    tolerance: str
    """Such as `0`, `1%` or `2 errors`."""
    deletions: tuple[Deletion, ...]
    remaining: Mapping[str, tuple[str, ...]]
    """By player, the strategies that outlast deletion."""
    equilibria: tuple[Equilibrium, ...]
    """Pure before mixed, and the highest total payoff first."""
    method: Method
    complete: bool
    """Whether no other pure equilibrium can exist, nor another extreme one if mixed ones were asked for."""
    notes: tuple[str, ...]

    @property
    def finding(self) -> str:
        """The result in one sentence."""
        count, pure = len(self.equilibria), sum(each.is_pure for each in self.equilibria)
        noun = "equilibria" if count > 1 else "equilibrium"
        if self.method == "pure":
            found = f"{count:,} pure {noun}" if count else "No pure equilibrium"
        else:
            found = (
                f"{count:,} {noun} ({pure:,} pure, {count - pure:,} mixed)"
                if count
                else "No equilibrium found"
            )
        parts = [found + (f" within a tolerance of {self.tolerance}" if self.tolerance != "0" else "")]
        if unverified := sum(not each.verified for each in self.equilibria):
            parts.append(f"{unverified:,} not verified")
        if not self.complete:
            parts.append("the list may be incomplete")
        return "; ".join(parts) + "."

    def __repr__(self) -> str:
        return f"<Equilibria: {self.finding.removesuffix('.')}>"

    def tables(self) -> Mapping[str, Table]:
        played = [
            _Played(at, player, *share, e.payoffs[player], e.regret, e.verified, e.is_pure, e.dominated_by)
            for at, e in enumerate(self.equilibria)
            for player, mix in e.strategies.items()
            for share in mix.items()
        ]
        deleted = [
            _Deleted(step.round, step.player, strategy, step.dominated_by)
            for step in self.deletions
            for strategy in step.strategies
        ]
        return {
            "equilibria": Table("equilibria", "a strategy in an equilibrium", columns_of(_Played), played),
            "deletions": Table("deletions", "a dominated strategy", columns_of(_Deleted), deleted),
        }

    def to_json(self) -> dict[str, object]:
        players = self.table.players
        missing = self.table.missing_cells(_LISTED_MISSING)
        return {
            "equilibria": [each.to_json() for each in self.equilibria],
            "complete": self.complete,
            "method": self.method,
            "tolerance": asdict(Tolerance.read(self.tolerance)),
            "players": dict(zip(players, map(list, self.table.strategies), strict=True)),
            "deletions": [{**vars(step), "strategies": list(step.strategies)} for step in self.deletions],
            "remaining": {player: list(own) for player, own in self.remaining.items()},
            "missing": self.table.missing,
            "missing_cells": [dict(zip(players, cell, strict=True)) for cell in missing],
            "notes": list(self.notes),
        }


def spell_names(names: tuple[str, ...]) -> str:
    more = len(names) - _SPELLED
    return ", ".join(names[:_SPELLED]) + (f" and {more:,} more" if more > 0 else "")
