"""A check, for a terminal."""

import json
from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from gridgavel.output.terminal import printable
from gridgavel.tools.check_bidder.report import BidderCheck, Exchange, MarketCheck
from gridgavel_shared.words import counted

_STYLES = {"ok": "green", "warning": "yellow", "fault": "bold red"}
_LONGEST = 1500
"""Characters of a request or a reply."""
_HINTS = {
    401: "If the bidder requires a token, give it with --caller-token.",
    404: "Check the URL's path. If the bidder plays only its own seats, use --study FILE --seat ID.",
    422: "If the bidder needs its own products, units or brief, give them with --study FILE --seat ID.",
}


def show(check: BidderCheck) -> RenderableType:
    parts = [part for market in check.markets for part in _market(market)]
    for kind, found in (("Warning", check.warnings), ("Fault", check.faults)):
        for number, exchange in enumerate(found, start=1):
            parts += _finding(f"{kind} {number} of {len(found)}", exchange)
    hints = [Text(hint) for status, hint in _HINTS.items() if any(f.status == status for f in check.faults)]
    return Group(*parts, "", *hints, _conclusion(check))


def _market(check: MarketCheck) -> Iterator[RenderableType]:
    if not check.is_claimed:
        first = check.exchanges[0]
        why = "its reply is not a bid of this market" if first.status == 200 else str(first.message)
        yield Text.assemble((check.market, "bold"), f": not played ({_cut(why, 200)})")
        return
    yield Text(check.market, style="bold")
    width = max(len(each.probe) for each in check.exchanges)
    for each in check.exchanges:
        yield Text.assemble(
            (f"  {each.verdict:<9}", _STYLES[each.verdict]),
            each.probe.ljust(width),
            (f"{_latency(each):>12}", "dim"),
            f"  {each.rule or ''}".rstrip(),
        )
    if check.cut_short:
        yield Text(f"  The rest was left out, since {check.cut_short}.")


def _finding(title: str, exchange: Exchange) -> Iterator[RenderableType]:
    yield ""
    yield Text(f"{title}: {exchange.market}, {exchange.probe}", style=_STYLES[exchange.verdict])
    reply = "none" if exchange.reply is None else f"{exchange.status} {exchange.reply.strip()}"
    rows = {
        "rule": f"{exchange.rule}: {exchange.message}",
        "request": json.dumps(exchange.request, ensure_ascii=False),
        "reply": " ".join(reply.split()),
        "latency": _latency(exchange),
        "also in": "; ".join(exchange.repeats),
    }
    grid = Table.grid(Column(style="dim", no_wrap=True), Column(overflow="fold"), padding=(0, 2))
    for label, text in rows.items():
        if text:
            grid.add_row(label, Text(_cut(text, _LONGEST)))
    yield Padding.indent(grid, 2)


def _conclusion(check: BidderCheck) -> Text:
    if not check.plays:
        return Text("Failed: the bidder gave no bid in any market.", style=_STYLES["fault"])
    exchanges = [one for each in check.markets if each.is_claimed for one in each.exchanges]
    counts = (len(check.faults), "fault"), (len(check.warnings), "warning")
    found = " and ".join(counted(count, noun) for count, noun in counts if count)
    slowest = _latency(max(exchanges, key=lambda each: each.latency_ms))
    return Text(
        f"{'Passed' if check.passed else 'Failed'}: {found or 'no faults'} in "
        f"{counted(len(exchanges), 'message')} ({', '.join(check.plays)}). The slowest took {slowest}.",
        style="bold green" if check.passed else _STYLES["fault"],
    )


def _latency(exchange: Exchange) -> str:
    return f"{exchange.latency_ms:,.1f} ms"


def _cut(text: str, longest: int) -> str:
    more = f" ... and {len(text) - longest:,} more characters, which --json gives"
    return printable(text[:longest]) + more * (len(text) > longest)
