"""The services that a run starts. Each stops when its standard input closes, so none outlives the run."""

import asyncio
import shutil
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gridgavel.machine.children import child_command, child_environment
from gridgavel_shared.errors import GridgavelError

_STOP_SECONDS = 6
_FULL_BYTES = 2**20


@dataclass(frozen=True)
class Service:
    """A running auctioneer or station."""

    name: str
    process: asyncio.subprocess.Process
    log: Path

    def send(self, line: bytes) -> None:
        assert self.process.stdin
        self.process.stdin.write(line)

    async def address(self) -> str:
        """Wait until the service is ready, and return where it listens."""
        assert self.process.stdout
        if line := await self.process.stdout.readline():
            return line.decode().strip()
        await self.process.wait()
        raise self.failure()

    def failure(self) -> GridgavelError:
        last_words = self.log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-1:]
        cause = "".join(f": {line.removeprefix('error: ')}" for line in last_words)
        if shutil.disk_usage(self.log.parent).free < _FULL_BYTES:  # so the log may lack the cause
            cause += "; the disk is full"
        return GridgavelError(
            f"{self.name} stopped with status {self.process.returncode}{cause} (see {self.log})"
        )


@asynccontextmanager
async def start(
    name: str, arguments: Sequence[str], logs: Path, secrets: Mapping[str, str] | None = None
) -> AsyncIterator[Service]:
    """Run `gridgavel ARGUMENTS` for the length of the block, with no tokens but `secrets`."""
    log = logs / f"{name}.log"
    environment = {
        k: v for k, v in child_environment().items() if not (k.startswith("GRIDGAVEL_") and "TOKEN" in k)
    }
    try:
        log.parent.mkdir(exist_ok=True)
        errors = log.open("ab")
    except OSError as error:
        raise GridgavelError(f"cannot write {log}: {error.strerror}") from None
    with errors:
        process = await asyncio.create_subprocess_exec(
            *(*child_command("gridgavel"), *arguments, "--supervised"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            stderr=errors,
            env={**environment, **(secrets or {})},
        )
    try:
        yield Service(name, process, log)
    finally:
        await stop([process])


async def stop(processes: Sequence[asyncio.subprocess.Process]) -> None:
    try:
        for process in processes:
            assert process.stdin
            process.stdin.close()
        with suppress(TimeoutError):
            async with asyncio.timeout(_STOP_SECONDS):
                for process in processes:
                    await process.wait()
    finally:
        for process in processes:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    process.kill()
                await process.wait()
