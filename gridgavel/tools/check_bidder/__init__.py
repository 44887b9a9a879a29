"""Trying a bidder on ordinary and awkward rounds, to tell its author what is wrong with it."""

import math
from collections.abc import Iterable
from dataclasses import replace

from gridgavel.formats.documents import Overrides, Source
from gridgavel.machine.waiting import wait_for
from gridgavel.markets.plain.probes import (
    PlainProbes,
    ProbeAuction,
    ProbeSpec,
    markets_with_samples,
    probes_of,
)
from gridgavel.study.file import Study, load_study
from gridgavel.tools.check_bidder.checker import MarketChecker
from gridgavel.tools.check_bidder.client import BidderClient
from gridgavel.tools.check_bidder.report import BidderCheck
from gridgavel_auctioneer.markets import MARKETS
from gridgavel_auctioneer.spec import SeatSpec
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.settings import parse, unknown

_SAMPLE_SECONDS = 10.0


def check_bidder(
    url: str,
    *,
    markets: Iterable[str] = (),
    study: Source | None = None,
    seat: str | None = None,
    overrides: Overrides = (),
    caller_token: str | None = None,
    timeout: float | None = None,
) -> BidderCheck:
    """Check the bidder at `url` in `markets`, or in a study's, or else in each market that it bids in.

    `timeout` is the seconds for each reply. A bidder with faults raises nothing: see the result's `passed`.
    """
    parse(SeatSpec, {"id": "bidder" if seat is None else seat, "url": url})
    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError(f"the timeout should be a number of seconds above 0, not {timeout:g}")
    if caller_token and not (caller_token.isascii() and caller_token.isprintable()):
        raise InputError("the caller token should be one line of ASCII text")
    named = list(dict.fromkeys([markets] if isinstance(markets, str) else markets))
    if study is not None:
        loaded = load_study(study, overrides)
        if others := [name for name in named if name != loaded.kind]:
            raise InputError(
                f"{loaded.document.path} runs the {loaded.kind} market, so it cannot check {others[0]!r}"
            )
        seconds = loaded.market().rules.round_seconds
        probes = [probes_of(loaded.kind)(_spec_of(loaded, seat, url))]
    elif overrides:
        raise InputError("--set changes a study, so it needs --study")
    else:
        seconds = _SAMPLE_SECONDS
        names = named or markets_with_samples()
        probes = [_sample_probes(name, seat) for name in names]
    client = BidderClient(url, caller_token, timeout or seconds)
    return wait_for(_check(client, probes, is_sample=study is None, is_claimed=bool(named or study)))


async def _check(
    client: BidderClient, probes: list[PlainProbes], *, is_sample: bool, is_claimed: bool
) -> BidderCheck:
    if cause := await client.why_absent():
        raise GridgavelError(f"cannot reach a bidder at {client.url}: {cause}")
    checks = []
    for each in probes:
        checks.append(await MarketChecker(client, each, is_sample=is_sample).check(is_claimed=is_claimed))
        if checks[-1].exchanges[-1].rule == "running":
            break
    return BidderCheck(client.url, tuple(checks))


def _sample_probes(market: str, seat: str | None) -> PlainProbes:
    if market not in MARKETS.names():
        raise InputError(unknown("market", market, MARKETS.names()))
    if not (sample := (probes := probes_of(market)).sample):
        raise InputError(f"the market {market!r} has no sample auction; give a study of it with --study")
    return probes(replace(sample, seat=sample.seat.model_copy(update={"id": seat or sample.seat.id})))


def _spec_of(study: Study, seat: str | None, url: str) -> ProbeSpec:
    seats, path = {each.id: each for each in study.spec().seats}, study.document.path
    if seat is None:
        called = [each.id for each in study.seats if each.url]
        likely = [name for name in called if seats[name].url == url] or called or list(seats)
        if len(likely) > 1:
            raise InputError(f"{path}: say with --seat which seat the bidder plays, such as {likely[0]!r}")
        seat = likely[0]
    if seat not in seats:
        raise InputError(f"{path}: {unknown('seat', seat, seats)}")
    own = seats.pop(seat)
    spec = ProbeSpec(study.rules, own, tuple(seats.values()), study.seed)
    if not ProbeAuction(spec).is_asked:
        raise InputError(f"{path}: the seat {seat!r} has no part in round 1, so there is nothing to check")
    return spec
