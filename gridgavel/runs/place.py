"""What a user says about where a run takes place, and the venue that follows from it."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from gridgavel import defaults
from gridgavel.machine.waiting import wait_for
from gridgavel.runs import venues
from gridgavel.runs.door import Door
from gridgavel.runs.folder import RunFolder
from gridgavel.simulation.costs import Strategies
from gridgavel.study.file import Study
from gridgavel_shared.errors import InputError


@dataclass(frozen=True)
class Place:
    """Each field is named after its flag."""

    in_process: bool = False
    auctioneer: str | None = None
    token_file: Path | None = None
    stations: int | None = None
    host: str | None = None
    port: int | None = None
    public_url: str | None = None
    result_wait: float = defaults.RESULT_WAIT_SECONDS

    def __post_init__(self) -> None:
        if self.in_process and self.auctioneer:
            raise InputError(
                "--in-process and --auctioneer exclude each other: choose where the auctioneer runs"
            )
        if (self.host or self.port is not None) and (self.in_process or self.auctioneer):
            raise InputError(
                "--host and --port are for the auctioneer that the run starts, and it starts none"
            )
        if self.stations is not None and not (isinstance(self.stations, int) and self.stations > 0):
            raise InputError(f"--stations should be a whole number from 1 up, not {self.stations!r}")
        if self.port is not None and self.port not in range(2**16):
            raise InputError(f"--port should be from 0 to 65535, not {self.port!r}")
        if not (isinstance(self.result_wait, int | float) and 0 <= self.result_wait < math.inf):
            raise InputError(f"--result-wait should be seconds, from 0 up, not {self.result_wait!r}")

    def resuming(self, folder: RunFolder) -> Self:
        holder = folder.manifest.auctioneer
        if (self.in_process and holder) or (self.auctioneer and not holder):
            raise InputError(f"{folder.path} must resume on the auctioneer that holds its log")
        return replace(self, auctioneer=self.auctioneer or holder)

    def venue(self, study: Study, strategies: Strategies, last_door: Door) -> venues.Venue:
        door = last_door.with_choices(self.host, self.port, self.public_url)
        if self.in_process:
            return venues.InProcess(study, strategies)
        if not self.auctioneer:
            return venues.OwnProcesses(study, self.stations, door)
        remote = venues.Remote(study, self.stations, self.auctioneer, self.token_file, door.public_url)
        wait_for(remote.try_host())
        return remote
