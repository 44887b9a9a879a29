"""Reading a seat's true costs from its brief."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import Announcement, JsonObject
from gridgavel_shared.settings import Settings, parse

CostsT = TypeVar("CostsT", bound=Settings)


def brief_of(announcement: Announcement) -> JsonObject:
    """The keys of the seat's brief. A brief that is not a mapping has none."""
    return announcement.brief if isinstance(announcement.brief, dict) else {}


@contextmanager
def in_brief(*place: str) -> Iterator[None]:
    """Say that an input error arose at this place in the seat's brief, and not in its parameters."""
    try:
        with within("brief", *place):
            yield
    except InputError as error:
        raise InputError(f"in the seat's {error}") from None


class BriefedCosts(Generic[CostsT]):
    """Reads a seat's costs: each key from the parameters if they give it, and otherwise from the brief."""

    def __init__(self, model: type[CostsT], params: CostsT) -> None:
        self._model = model
        self._given = {key: value for key, value in params if key in model.model_fields and value is not None}
        self._read: tuple[object, CostsT] | None = None

    def __call__(self, announcement: Announcement) -> CostsT:
        if self._read is None or self._read[0] != announcement.brief:
            wanted = self._model.model_fields.keys() - self._given.keys()
            with in_brief():
                briefed = parse(self._model, {k: v for k, v in brief_of(announcement).items() if k in wanted})
            self._read = announcement.brief, briefed.model_copy(update=self._given)
        return self._read[1]
