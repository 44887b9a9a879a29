"""What the host chooses for a new game."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridgavel.console.experiment import Changes, Experiment
from gridgavel.console.state import LinkKind
from gridgavel.study.file import Seat
from gridgavel_auctioneer.markets.market import MAX_ROUND_SECONDS
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings

Player = Literal["person", "model", "outside"]
"""`outside` is the study's own `url` or `pulled`."""


def player_of(seat: Seat) -> Player:
    return "person" if seat.human else "model" if seat.strategy else "outside"


class SeatChoice(Settings):
    """Who plays one seat. What is left out stays as the study has it."""

    player: Player | None = None
    strategy: Name | None = None
    shadow: bool | None = None
    advice: bool | None = None


class Setup(Settings):
    """The set-up form's request for a new game."""

    case: Name | None = None
    upload: Name | None = None
    title: Annotated[str, Field(max_length=400)] | None = None
    links: LinkKind = "class"
    round_seconds: Number | None = Field(default=None, gt=0, le=MAX_ROUND_SECONDS)
    seed: Lots | None = None
    address: str | None = None
    rules: Changes = Field(default_factory=dict)
    """Changes to the market, as a treatment has them. They hold for every group."""
    seats: dict[str, SeatChoice] = Field(default_factory=dict)
    experiment: Experiment | None = None

    @model_validator(mode="after")
    def _has_one_study(self) -> Self:
        if (self.case is None) == (self.upload is None):
            raise Mistake("a game needs either a case or an upload")
        for path in self.rules:
            if not path.startswith("market.") or path == "market.kind":
                raise Mistake(f"{path!r} is no rule of the market, such as market.on_silence", "rules")
        return self
