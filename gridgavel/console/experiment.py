"""A study's `experiment:` block: what people are asked, what they play, and what they are paid."""

from decimal import ROUND_CEILING, Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from gridgavel.formats.documents import split_override
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings, refuse_duplicates, unknown

Prose = Annotated[str, Field(max_length=20_000)]
Line = Annotated[str, Field(min_length=1, max_length=2000)]


def _from_texts(value: Any) -> Any:
    if not isinstance(value, list):
        return {} if value is None else value
    try:
        return dict(split_override(str(text)) for text in value)
    except InputError as error:
        raise ValueError(str(error).removeprefix("--set ")) from None


Changes = Annotated[JsonObject, BeforeValidator(_from_texts)]


class Question(Settings):
    """A comprehension question."""

    text: Line
    """What is asked."""
    choices: tuple[Line, ...] = Field(min_length=2, max_length=20)
    """The answers to choose from, in this order."""
    answer: Line
    """The right choice, written out."""
    explanation: Prose = ""
    """Shown after a wrong answer."""

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        if len(set(self.choices)) < len(self.choices):
            raise Mistake("has the same choice twice", "choices")
        if self.answer not in self.choices:
            raise Mistake(unknown("choice", self.answer, self.choices), "answer")
        return self


class Treatment(Settings):
    """A variant of the study. It may change neither the kind of market nor which seats people play."""

    id: Name
    """Its name in the console and in the data. People and the projector are never told it."""
    set: Changes = Field(default_factory=dict)
    """Changes to the study, by path, or as the `path=value` texts that `--set` takes."""


class Payment(Settings):
    """How points are turned into money."""

    rate: Number = Field(ge=0)
    """Money for one point."""
    show_up_fee: Number = Field(default=0, ge=0)
    """Money for coming. It is also owed to those for whom no seat was left."""
    floor: Number | None = Field(default=None, ge=0)
    """The least that anyone is paid in all. By default, the show-up fee."""
    round_to: Number = Field(default=0.01, ge=1e-6)
    """A payment is rounded up to a multiple of this."""
    currency: Annotated[Name, Field(max_length=12)] = "EUR"
    """A label for the amounts."""

    def amount(self, points: float) -> float:
        """In decimals, since 3 points at 0.1 must not be rounded up to 0.31."""
        earned = _exact(self.show_up_fee) + _exact(self.rate) * _exact(points)
        owed = max(earned, _exact(self.show_up_fee if self.floor is None else self.floor))
        step = _exact(self.round_to)
        return float((owed / step).to_integral_value(ROUND_CEILING) * step)


def _exact(number: float) -> Decimal:
    return Decimal(repr(number))


class Experiment(Settings):
    """What people are asked, what they play, and what they are paid. Only the console reads it."""

    instructions: Prose | None = None
    """Text that people read before they play."""
    consent: Prose | None = None
    """Text to agree to. Whoever declines gets no seat, and their name is erased."""
    questions: tuple[Question, ...] = Field(default=(), max_length=50)
    """Asked until every answer is right. Wrong answers are counted."""
    treatments: tuple[Treatment, ...] = Field(default=(), max_length=50)
    """Each group is dealt one, at random."""
    practice: Lots = Field(default=0, le=100)
    """Auctions that come first, and earn no points."""
    repeats: Lots = Field(default=1, ge=1, le=1000)
    """Auctions that count."""
    wait_seconds: Number = Field(default=90, ge=0, le=7 * 24 * 3600)
    """Seconds that a group waits at most, before each auction, for its people to say that they are ready."""
    points: Literal["profit", "value"] = "profit"
    """What is summed over the auctions that count. `value` is the risk-adjusted value."""
    leaderboard: Literal["names", "pseudonyms", "off"] = "names"
    """What people and the projector see. The host always sees names."""
    rank_by: Literal["points", "lead"] = "points"
    """`lead` is a person's points less their model's in the same seat, which is fair to unequal seats."""
    payment: Payment | None = None
    """With none, no payments are worked out."""

    @field_validator("instructions", "consent")
    @classmethod
    def _blank_is_none(cls, text: str | None) -> str | None:
        return text if text and text.strip() else None

    @model_validator(mode="after")
    def _treatments_differ(self) -> Self:
        refuse_duplicates("treatment", (each.id for each in self.treatments), "treatments")
        return self

    @property
    def auctions(self) -> int:
        """How many each group plays."""
        return self.practice + self.repeats

    def is_practice(self, position: int) -> bool:
        return position < self.practice

    def repeat(self, position: int) -> int:
        """Practice auctions count from 1, and the others from 1 again."""
        return position + 1 - (0 if self.is_practice(position) else self.practice)

    def label(self, position: int) -> str:
        noun, count = ("Practice", self.practice) if self.is_practice(position) else ("Auction", self.repeats)
        return noun if count == 1 else f"{noun} {self.repeat(position)} of {count}"
