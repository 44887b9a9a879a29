"""What every message holds, whatever the market."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Final, Literal, Self

from pydantic import ConfigDict, Field, JsonValue, SerializeAsAny

from gridgavel_shared.errors import spell
from gridgavel_shared.fail_fast import FailFastModel
from gridgavel_shared.limits import MAX_IGNORED_KEYS
from gridgavel_shared.protocol.unknown_keys import RECORDING, Found, find_unknown, likely_meant

PROTOCOL: Final = 1
"""Raised only by a change that an existing bidder could not ignore."""

JsonObject = dict[str, JsonValue]

_new, _set = object.__new__, object.__setattr__


def optional(default: Any = None) -> Any:
    """A field that is left off the wire while it has its default."""
    return Field(default=default, exclude_if=lambda value: value == default)


class Message(FailFastModel):
    """The base of every message. It is frozen, and ignores unknown fields so that a release may add some."""

    model_config = ConfigDict(
        frozen=True, extra="ignore", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    def to_json(self) -> JsonObject:
        return self.model_dump(mode="json")

    @classmethod
    def unchecked(cls, fields: dict[str, Any]) -> Self:
        """A message made of every field, in order and as validation would leave it. It keeps the dict.

        For messages that our own code makes by the thousand. `model_construct` is slower than checking.
        """
        message = _new(cls)
        _set(message, "__dict__", fields)
        _set(message, "__pydantic_fields_set__", _field_names(cls))
        _set(message, "__pydantic_extra__", None)
        _set(message, "__pydantic_private__", None)
        return message

    if not TYPE_CHECKING:  # type checkers keep pydantic's own signatures

        def __init__(self, /, **data):
            self.__pydantic_validator__.validate_python(data, self_instance=self)
            if (found := RECORDING.get()) is not None:
                find_unknown(self, data, found)

        # As on pydantic's own, so that a nested message is still built without a call into Python.
        __init__.__pydantic_base_init__ = True

        @classmethod
        def model_validate(cls, obj, **options):
            message = super().model_validate(obj, **options)
            if (found := RECORDING.get()) is not None:
                find_unknown(message, obj, found)
            return message


@cache
def _field_names(model: type[Message]) -> set[str]:
    """Frozen messages can share one set."""
    return set(model.model_fields)


class IgnoredKey(Message):
    """A key of a legal bid that the market does not know. The bid counted as if it were not there."""

    key: str = Field(max_length=50)
    """Its first 50 characters."""
    place: str = Field(max_length=100)
    """The first object that had it, such as `orders.0`. Empty for the bid itself."""
    did_you_mean: str | None = Field(default=None, max_length=100)

    def __str__(self) -> str:
        hint = f"; did you mean {self.did_you_mean!r}?" if self.did_you_mean else ""
        return f"the unknown key {self.key!r} in {self.place or 'the bid'} was ignored{hint}"


def ignored_keys(found: Found, others: Iterable[IgnoredKey] = ()) -> tuple[IgnoredKey, ...]:
    """The few that are reported: first those that look like a misspelling."""
    keys = [
        IgnoredKey(key=key[:50], place=spell(place)[:100], did_you_mean=likely_meant(model, key[:50]))
        for (model, key), place in found.items()
    ]
    return tuple(sorted((*keys, *others), key=lambda each: not each.did_you_mean)[:MAX_IGNORED_KEYS])


DROPPED_KEYS = "dropped_keys"
"""Under this key of a bid, a station lists the `IgnoredKey`s that its strategy's messages never held."""


class Bid(Message):
    """A seat's answer to an announcement. Each market adds what is bid."""

    memory: JsonValue = optional()
    """Any small JSON value. It comes back in this seat's next announcement."""
    final: bool = optional(True)
    """False marks a draft, which counts at the deadline but does not close the round early."""
    counted: bool = optional(True)
    """False has the bid checked and stored with no effect on the auction."""
    round: int | None = optional()
    """If given, the bid is refused in any other round."""

    def without_envelope(self) -> Self:
        if self.model_fields_set.isdisjoint(_ENVELOPE):
            return self
        return self.model_copy(update=_ENVELOPE)

    def content(self) -> JsonObject:
        """What is bid."""
        return self.without_envelope().to_json()


_ENVELOPE = {name: field.default for name, field in Bid.model_fields.items()}


class Addressed(Message):
    """The fields that every message to a seat starts with."""

    protocol: Literal[1] = PROTOCOL
    auction: str
    seat: str
    market: str
    brief: JsonValue = None
    """Private data that the study gives this seat. The auctioneer never interprets it."""
    memory: JsonValue = None
    """The `memory` of this seat's last counted bid."""


class Announcement(Addressed):
    """A call for bids. Each market adds all that a bidder needs to answer it."""

    recurring: ClassVar[tuple[str, ...]] = ()
    """Large fields that often equal another seat's, or last round's. A station reads them once."""

    type: Literal["round"] = "round"
    round: int
    """Counts from 1."""
    seconds_left: float
    """Until the default bid applies."""
    ignored_keys: tuple[IgnoredKey, ...] = optional(())
    """Of this seat's bid in its last round."""


class Award(Message):
    """What one seat trades of one product."""

    model_config = ConfigDict(extra="allow")

    seat: str
    product: str
    side: Literal["sell", "buy"]
    quantity: int | float
    payment: float


class ProductPrice(Message):
    """A product's price in a result."""

    id: str
    price: float | None
    """Null if the product trades nothing."""


class ProductResult(ProductPrice):
    """What a product sold for, and how much of it."""

    model_config = ConfigDict(extra="allow")

    quantity: int | float


class Result(Message):
    """How an auction ended, in full. Only the host sees it. A market may add fields."""

    model_config = ConfigDict(extra="allow")

    status: str
    """`finished`, `cancelled`, or the limit that ended the auction."""
    rounds: int
    products: tuple[SerializeAsAny[ProductResult], ...] = ()
    awards: tuple[SerializeAsAny[Award], ...] = ()


class ResultMessage(Addressed):
    """The last message that a seat gets: its part of the result. The reply is ignored."""

    model_config = ConfigDict(extra="allow")

    type: Literal["result"] = "result"
    status: str
    rounds: int
    products: tuple[ProductPrice, ...] = ()
    awards: tuple[Award, ...] = ()
    """This seat's own."""
    ignored_keys: tuple[IgnoredKey, ...] = optional(())
    """Of this seat's bid in its last round."""


class Receipt(Message):
    """The reply to a pulled seat whose bid is legal and on disk."""

    round: int
    final: bool
    counted: bool
    ignored_keys: tuple[IgnoredKey, ...] = optional(())


class Problem(Message):
    """An error, as a reply states it."""

    code: str
    """Stable, for programs."""
    message: str
    """For people."""
    rule: str | None = None
    """The rule that an illegal bid broke."""


class ErrorReply(Message):
    """The body of every 4xx and 5xx reply."""

    error: Problem
