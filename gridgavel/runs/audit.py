"""The audit of a stored run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from gridgavel.formats.documents import path_of
from gridgavel.output.results import audit_json, awards_table, by_name, findings_table, products_table
from gridgavel.output.tidy import Table, Tabular
from gridgavel.runs.folder import RunFolder
from gridgavel_auctioneer import replay as log_replay
from gridgavel_auctioneer.events import Status
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.store import Store
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Message, Result
from gridgavel_shared.settings import unknown


@dataclass(frozen=True, repr=False)
class Audit(Tabular):
    """A stored auction, checked. Tables: `findings`, `awards` and `products`."""

    auction: str
    market: str
    status: Status
    outcomes: tuple[Message, ...]
    """One for each closed round."""
    result: Result | None
    findings: tuple[Finding, ...]
    rules: JsonObject = field(hash=False)

    @property
    def passed(self) -> bool:
        return not self.findings

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else f"failed on {self.findings[0].rule}"
        return f"<Audit of {self.auction}: {verdict}>"

    def to_json(self) -> JsonObject:
        return self._standing.to_json() | audit_json(self.findings)

    def tables(self) -> Mapping[str, Table]:
        result = self._standing
        return by_name(
            findings_table(self.findings), awards_table(result.awards), products_table(result.products)
        )

    @property
    def _standing(self) -> Result:
        return self.result or Result(status=self.status, rounds=len(self.outcomes))


def replay(run: str | Path, *, auction: str | None = None) -> Audit:
    """Check a run's folder, or one auction of an auctioneer's store, against its bids and its rules."""
    path = path_of(run, "replay takes the path of a run's folder or of a store")
    if not path.exists():
        raise InputError(f"there is no run {path}")
    folder = RunFolder.open(path) if path.is_dir() else None
    with Store.reading(folder.store if folder else path) as store:
        ids = [listed.id for listed in store.auctions()]
        if auction is None and len(ids) != 1:
            raise InputError(
                f"{path} holds {len(ids)} auctions; name one with --auction: {', '.join(ids[-25:])}"
            )
        if (auction := auction or ids[0]) not in ids:
            raise InputError(f"{path}: {unknown('auction', auction, ids)}")
        replayed = log_replay.replay(auction, store.read(auction))
    ledger, findings = replayed.ledger, list(replayed.findings)
    try:
        result = Result.model_validate(ledger.ended.result) if ledger.ended else None
    except ValueError:
        result = None
        findings.append(Finding(None, "result", "the stored result is damaged"))
    if folder and folder.result() not in (None, result):
        findings.append(Finding(None, "result", "result.json differs from the result in the log"))
    outcomes = tuple(closed.outcome for closed in replayed.rounds)
    return Audit(auction, ledger.kind, ledger.status, outcomes, result, tuple(findings), ledger.spec.market)
