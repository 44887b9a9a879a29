"""What the `roth_erev` learner does in any market: reinforce the mark-ups that paid.

The rule is Roth and Erev's as modified by Nicolaisen, Petrov and Tesfatsion, so that a day with no profit
still teaches something.
"""

from bisect import bisect_right
from itertools import accumulate
from random import Random
from typing import Annotated, Self, TypeVar

from pydantic import Field, JsonValue, ValidationError, model_validator

from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.settings import Mistake, Number, Settings

_FIRST_PROFITS = 10
"""The default initial propensity, in first profits: enough that one lucky day does not settle the choice."""
_SMALLEST, _LARGEST = 1e-100, 1e100
"""Propensities that only ever fade, or only grow, stay within what a float holds."""


class LearningParams(Settings):
    """The mark-ups that a learner chooses from, and how fast it learns."""

    markups: tuple[Annotated[Number, Field(ge=-1)], ...] = Field(
        default=tuple(step / 10 for step in range(11)), min_length=2, max_length=1000
    )
    """The choices, each a share of the cost's size."""
    recency: Number = Field(default=0.1, ge=0, lt=1)
    """The share of every propensity that is forgotten each day."""
    experimentation: Number = Field(default=0.2, ge=0, lt=1)
    """The share of a reward that the chosen mark-up does not get; the others grow by it, between them."""
    initial_propensity: Number | None = Field(default=None, gt=0)
    """In money. By default, ten times the size of the first day's profit that is not 0."""

    @model_validator(mode="after")
    def _has_distinct_choices(self) -> Self:
        if len(set(self.markups)) < len(self.markups):
            raise Mistake("names a mark-up twice", "markups")
        return self


class LearnerState(Message):
    """A learner's propensity for each mark-up."""

    propensities: tuple[Annotated[float, Field(gt=0)], ...] = ()
    """By mark-up. Empty while all are still equal."""
    worst: float = 0
    """The greatest loss so far, as a profit. Rewards are measured from it, so none is negative."""


class LearnerMemory(Message):
    """A learner's `memory`. A market adds what it needs to work out the profit."""

    lessons: LearnerState
    """Stored auctions have it under this key."""
    round: int
    """In which this was written. After a defaulted round it is older than the last."""
    choice: int = Field(ge=0)


MemoryT = TypeVar("MemoryT", bound=LearnerMemory)


def recall(model: type[MemoryT], memory: JsonValue, learning: LearningParams) -> MemoryT | None:
    """The learner's memory. None on the first day, or if another player of the seat left it."""
    try:
        previous = model.model_validate(memory)
    except ValidationError:
        return None
    count = len(learning.markups)
    return previous if previous.choice < count and len(previous.lessons.propensities) in (0, count) else None


def reinforce(lessons: LearnerState, choice: int, profit: float, learning: LearningParams) -> LearnerState:
    """The learner's state after a day on which a mark-up made this profit."""
    count, kept, spread = len(learning.markups), 1 - learning.recency, learning.experimentation
    initial = learning.initial_propensity or _FIRST_PROFITS * abs(profit)
    if not (lessons.propensities or initial):
        return lessons
    worst = min(lessons.worst, profit)
    updated = (
        kept * old + ((profit - worst) * (1 - spread) if position == choice else old * spread / (count - 1))
        for position, old in enumerate(lessons.propensities or (initial,) * count)
    )
    return LearnerState(
        propensities=tuple(min(max(new, _SMALLEST), _LARGEST) for new in updated), worst=worst
    )


def choose(lessons: LearnerState, learning: LearningParams, seed: int, seat: str, day: int) -> int:
    """The day's mark-up, drawn in proportion to the propensities."""
    totals = list(accumulate(lessons.propensities or (1.0,) * len(learning.markups)))
    return bisect_right(totals, Random(f"{seed}:{seat}:{day}").random() * totals[-1], hi=len(totals) - 1)
