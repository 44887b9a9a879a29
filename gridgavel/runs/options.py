"""The options that choose a run's deployment."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from gridgavel import defaults
from gridgavel.machine.waiting import wait_for
from gridgavel.runs import deployments
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.listen_address import ListenAddress
from gridgavel.simulation.costs import Strategies
from gridgavel.study.file import Study
from gridgavel_shared.errors import InputError


@dataclass(frozen=True)
class DeploymentOptions:
    """Where a run takes place. Each field is named after its flag."""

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

    def deployment(
        self, study: Study, strategies: Strategies, last_address: ListenAddress
    ) -> deployments.Deployment:
        listen = last_address.with_choices(self.host, self.port, self.public_url)
        if self.in_process:
            return deployments.InProcess(study, strategies)
        if not self.auctioneer:
            return deployments.OwnProcesses(study, self.stations, listen)
        remote = deployments.Remote(study, self.stations, self.auctioneer, self.token_file, listen.public_url)
        wait_for(remote.check_access())
        return remote
