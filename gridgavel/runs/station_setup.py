"""What a run sends to each of its stations, which so need not read the study or import its market."""

import json
from pathlib import Path
from typing import NamedTuple, Self

from gridgavel.formats.frames import StudyOrigin
from gridgavel_bidder.strategies import AnyStrategy, build_strategy
from gridgavel_shared.errors import within
from gridgavel_shared.protocol.envelope import JsonObject

FROM_SUPERVISOR = "-"
"""In place of a supervised station's file."""


class StationSetup(NamedTuple):
    market: str
    seed: int
    run_folder: str
    data_folder: str
    seats: dict[str, tuple[str, JsonObject]]
    """Each seat's strategy and its parameters."""

    def line(self) -> bytes:
        return f"{json.dumps(self)}\n".encode()

    @classmethod
    def read(cls, line: bytes) -> Self:
        return cls(*json.loads(line))

    def strategies(self) -> dict[str, AnyStrategy]:
        origin, built = StudyOrigin(Path(self.run_folder)), {}
        origin.folder = Path(self.data_folder)
        for seat, (strategy, params) in self.seats.items():
            with within("seats", seat):
                built[seat] = build_strategy(self.market, strategy, params, self.seed, origin)
        return built
