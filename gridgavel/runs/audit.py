"""The audit of a stored run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from gridgavel.formats.documents import path_of
from gridgavel.output.results import audit_json, awards_table, by_name, findings_table, products_table
from gridgavel.output.tidy import Table, Tabular
from gridgavel.runs.folder import RunFolder
from gridgavel_auctioneer import replay as log_replay
from gridgavel_auctioneer.events import RoundClosed, Status
from gridgavel_auctioneer.markets import find_market
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.store import Store
from gridgavel_auctioneer.stored_log import StoredLog
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Message, Result
from gridgavel_shared.settings import unknown


@dataclass(frozen=True, repr=False)
class Audit(Tabular):
    """A stored auction, checked. Tables: `findings`, `awards` and `products`."""

    auction: str
    market: str
    status: Status
    rounds: int
    """Those that have closed."""
    result: Result | None
    findings: tuple[Finding, ...]
    rules: JsonObject = field(hash=False)
    _log: StoredLog = field(compare=False)

    @cached_property
    def outcomes(self) -> tuple[Message, ...]:
        """One for each closed round. They are read from the store when they are first asked for."""
        return tuple(self.each_outcome())

    def each_outcome(self) -> Iterator[Message]:
        """The outcomes, with only one in memory at a time."""
        model = find_market(self.market).outcome_model
        for entry in islice(self._log.read(types=["round_closed"]), self.rounds):
            assert isinstance(entry.event, RoundClosed)
            yield model.model_validate(entry.event.outcome)

    @property
    def passed(self) -> bool:
        return not self.findings

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else f"failed on {self.findings[0].rule}"
        return f"<Audit of {self.auction}: {verdict}>"

    def to_json(self) -> JsonObject:
        return self._result_so_far.to_json() | audit_json(self.findings)

    def tables(self) -> Mapping[str, Table]:
        result = self._result_so_far
        return by_name(
            findings_table(self.findings), awards_table(result.awards), products_table(result.products)
        )

    @property
    def _result_so_far(self) -> Result:
        return self.result or Result(status=self.status, rounds=self.rounds)


def replay(run: str | Path, *, auction: str | None = None) -> Audit:
    """Check a run's folder, or one auction of an auctioneer's store, against its bids and its rules."""
    path = path_of(run, "replay takes the path of a run's folder or of a store")
    if not path.exists():
        raise InputError(f"there is no run {path}")
    folder = RunFolder.open(path) if path.is_dir() else None
    log = _log_in(folder.store if folder else path, path, auction)
    audit = _audit_of(log)
    if folder and folder.result() not in (None, audit.result):
        differs = Finding(None, "result", "result.json differs from the result in the log")
        return replace(audit, findings=(*audit.findings, differs))
    return audit


def _log_in(store: Path, named: Path, auction: str | None) -> StoredLog:
    with Store.reading(store) as opened:
        ids = [listed.id for listed in opened.auctions()]
    if auction is None and len(ids) != 1:
        raise InputError(
            f"{named} holds {len(ids)} auctions; name one with --auction: {', '.join(ids[-25:])}"
        )
    if (auction := auction or ids[0]) not in ids:
        raise InputError(f"{named}: {unknown('auction', auction, ids)}")
    return StoredLog(store.absolute(), auction)


def _audit_of(log: StoredLog) -> Audit:
    replayed = log_replay.replay(log.auction, log)
    ledger, findings = replayed.ledger, list(replayed.findings)
    try:
        result = Result.model_validate(ledger.ended.result) if ledger.ended else None
    except ValueError:
        result = None
        findings.append(Finding(None, "result", "the stored result is damaged"))
    rules = ledger.spec.market
    return Audit(
        log.auction, ledger.kind, ledger.status, replayed.rounds, result, tuple(findings), rules, log
    )
