"""What the host and the people send."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from gridgavel.console.experiment import Experiment
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings

Player = Literal["person", "model", "outside"]
"""`outside` is the study's own `url` or `pulled`."""
LinkKind = Literal["class", "seats"]
_OnAnAuction = Literal["start", "pause", "resume", "close", "extend", "cancel"]


class Upload(Settings):
    files: dict[str, str] = Field(min_length=1, max_length=500)
    """Each file's content in Base64, by its name."""


class SeatChoice(Settings):
    """What is left out stays as the study has it."""

    player: Player | None = None
    strategy: Name | None = None
    shadow: bool | None = None
    advice: bool | None = None


class Setup(Settings):
    case: Name | None = None
    upload: Name | None = None
    title: Annotated[str, Field(max_length=400)] | None = None
    links: LinkKind = "class"
    round_seconds: Number | None = Field(default=None, gt=0, le=7 * 24 * 3600)
    seed: Lots | None = None
    address: str | None = None
    seats: dict[str, SeatChoice] = Field(default_factory=dict)
    experiment: Experiment | None = None

    @model_validator(mode="after")
    def _has_one_study(self) -> Self:
        if (self.case is None) == (self.upload is None):
            raise Mistake("a game needs either a case or an upload")
        return self


class Address(Settings):
    address: str | None


class AuctionAct(Settings):
    act: _OnAnAuction
    seconds: Number = Field(default=30, gt=0, le=24 * 3600)
    """By how much to extend."""


class Act(Settings):
    act: Literal[_OnAnAuction, "group_latecomers", "begin", "to_model", "to_person", "free", "remove"]
    seconds: Number = Field(default=30, gt=0, le=24 * 3600)
    group: Lots | None = None
    seat: Name | None = None
    person: Name | None = None


def _a_persons_name(name: str) -> str:
    name = " ".join(name.split())
    if not any(letter.isprintable() for letter in name):
        raise ValueError("is empty; type the name by which your host knows you")
    if len(name) > 60 or any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
        raise ValueError("may have at most 60 characters, and no control characters")
    return name


class Naming(Settings):
    name: Annotated[str, AfterValidator(_a_persons_name)]
    key: Annotated[str, Field(min_length=8, max_length=200)] | None = None
    """Random, and kept by the browser, so that asking twice makes one person."""


class Consent(Settings):
    agrees: StrictBool


class Answers(Settings):
    answers: tuple[str | None, ...] = Field(max_length=50)
