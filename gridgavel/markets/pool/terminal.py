"""The pool in a terminal. Long lists are cut to their ends, and say so; `--json` has everything."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import starmap

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from gridgavel.markets.plain.terminal import PlainView
from gridgavel.output.terminal import sparkline, table
from gridgavel_auctioneer.markets.pool.outcome import Dispatch, PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.results import summed
from gridgavel_shared.power.network import Network
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.pool import Account, PricesByPeriod
from gridgavel_shared.words import counted, fixed, known, percent, span

_RECENT = 20
"""Repetitions over which prices' range is shown, as in de la Torre's Fig. 4."""
_MOST_PERIODS = 100
_MOST_ROWS = 14
_LIVE_DAYS = 8
_DUST = 1e-4
"""MW or MWh."""
_ITEMS = {"energy": "energy", "reserve": "reserve", "start_up": "start-ups", "side_payment": "side payment"}


class PoolTerminal(PlainView):
    def __init__(self, network: Network | None = None) -> None:
        """Given the network, it also names the lines that reach their limits."""
        self._network = network
        self._days: deque[tuple[str, ...]] = deque(maxlen=_LIVE_DAYS)

    def line(self, number: int, outcome: JsonObject) -> str:
        day = PoolOutcome.model_validate(outcome)
        parts = (
            f"prices {span(*day.published.prices)}",
            f"cost {fixed(day.cost, 0)}",
            f"gap {percent(day.gap)}",
        )
        return f"day {number}: {', '.join([*parts, *_troubles(day)])}"

    def live(self, number: int, outcome: JsonObject) -> RenderableType:
        day = PoolOutcome.model_validate(outcome)
        prices = day.published.prices
        self._days.append(
            (str(number), sparkline(prices), span(*prices), fixed(day.cost, 0), percent(day.gap))
        )
        days = table(("day", "prices by period", "range", "cost", "gap"), self._days, numbers=(0, 2, 3, 4))
        return Group(days, *(Text(f"Day {number}: {each}", style="bold red") for each in _troubles(day)))

    def result(self, result: Result) -> RenderableType:
        if not result.products:
            return super().result(result)
        pool = PoolResult.model_validate(result.to_json())
        alarms = (Text(warning, style="bold red") for warning in warnings(pool))
        return Group(super().result(pool), *map(Text, _totals(pool)), *alarms)

    def tables(self, result: Result) -> list[Table]:
        assert isinstance(result, PoolResult)
        is_long = len(result.products) > _MOST_PERIODS and _is_consecutive(result)
        tables = [_days(result) if is_long else _periods(result)]
        if any(_differ(prices) for prices in zip(*result.nodal_prices.values(), strict=True)):
            tables.append(_nodes(result.nodal_prices))
        if self._network and (lines := _full_lines(self._network, result.dispatch)):
            tables.append(table(("line at its limit", "from", "to", "MW", "periods"), lines, numbers=(3, 4)))
        return [*tables, _accounts(result)]


def warnings(result: PoolResult) -> Iterator[str]:
    """What a reader must not miss."""
    days = result.days if _is_consecutive(result) else result.days[-1:]
    if (short := sum(day.shortage for day in days)) > _DUST:
        where = _places(result.dispatch.shortage) if len(days) == 1 else ""
        yield f"SHORTAGE: {_energy(short)} MWh of fixed demand is not served{where}."
    if (surplus := sum(day.surplus for day in days)) > _DUST:
        where = _places(result.dispatch.surplus) if len(days) == 1 else ""
        yield f"SURPLUS: {_energy(surplus)} MWh must be made and cannot be used{where}."
    if (reserve := sum(day.reserve_shortage for day in days)) > _DUST:
        yield f"RESERVE SHORTAGE: {_energy(reserve)} MWh of the requirement is not met."
    if earlier := sum(day.shortage > _DUST for day in result.days[: -len(days)]):
        yield f"There was a shortage on {counted(earlier, 'earlier day')}."
    if result.hit_time_limit:
        yield f"The time limit ended the search, at a gap of {percent(result.gap)}."


def _is_consecutive(result: PoolResult) -> bool:
    return len(result.products) > len(result.days[0].prices)


def _troubles(day: PoolOutcome) -> Iterator[str]:
    dispatch = day.dispatch
    for name, series in (
        ("SHORTAGE", dispatch.shortage.values()),
        ("SURPLUS", dispatch.surplus.values()),
        ("RESERVE SHORTAGE", [dispatch.reserve_shortage]),
    ):
        if (most := max(map(sum, zip(*series, strict=True)), default=0)) > _DUST:
            yield f"{name} of up to {_energy(most)} MW"
    if day.hit_time_limit:
        yield "stopped by the time limit"


def _places(by_node: Mapping[str, Sequence[float]]) -> str:
    nodes = sorted((node for node in by_node if node != "all"), key=lambda node: -sum(by_node[node]))
    if len(nodes) > 1:
        return f" at {counted(len(nodes), 'node')}, most of all at {nodes[0]}"
    return f" at node {nodes[0]}" if nodes else ""


def _totals(result: PoolResult) -> Iterator[str]:
    of_last = " of the last day" if len(result.days) > 1 and not _is_consecutive(result) else ""
    yield f"Cost{of_last} {fixed(result.cost)}, with a gap of {percent(result.gap)}."
    if result.duality_gap is not None:
        yield f"Duality gap{' of the last day' * (len(result.days) > 1)} {fixed(result.duality_gap)}."
    if result.dispatch.shortage or result.dispatch.surplus or any(result.dispatch.reserve_shortage):
        yield "The cost includes the penalties on shortage and surplus."
    if round(result.operator_surplus, 2):
        yield f"Operator's surplus from congestion and losses {fixed(result.operator_surplus)}."


def _periods(result: PoolResult) -> Table:
    prices = [product.price for product in result.products]
    columns = {"period": [product.id for product in result.products], "price": list(map(fixed, prices))}
    if len(result.days) > 1 and not _is_consecutive(result):
        recent = [day.prices for day in result.days[1:][-_RECENT:]]
        columns["on day 1"] = list(map(fixed, result.days[0].prices))
        columns[f"last {counted(len(recent), 'day')}"] = list(starmap(span, zip(*recent, strict=True)))
    by_node = list(zip(*result.nodal_prices.values(), strict=True))
    if any(map(_differ, by_node)):
        columns["across nodes"] = list(starmap(span, by_node))
    if any(result.reserve_prices):
        columns["reserve price"] = list(map(fixed, result.reserve_prices))
    columns["MWh"] = [fixed(product.quantity, 1) for product in result.products]
    return table(list(columns), zip(*columns.values(), strict=True))


def _days(result: PoolResult) -> Table:
    rows = [
        (str(day.day), sparkline(day.prices), span(*day.prices), fixed(day.cost, 0)) for day in result.days
    ]
    return table(("day", "prices by period", "range", "cost"), rows, numbers=(0, 2, 3))


def _nodes(nodal_prices: Mapping[str, PricesByPeriod]) -> Table:
    priced = {node: known(prices) for node, prices in nodal_prices.items()}
    means = {node: sum(prices) / len(prices) for node, prices in priced.items() if prices}
    is_one_period = all(len(prices) == 1 for prices in nodal_prices.values())
    headers = ("node", "price") if is_one_period else ("node", "mean price", "range")
    order = list(priced) if len(priced) <= _MOST_ROWS else sorted(means, key=lambda node: -means[node])
    rows = [(node, fixed(means.get(node)), span(*priced[node])) for node in order]
    if len(rows) > _MOST_ROWS:
        end = _MOST_ROWS // 2 - 1
        rows[end:-end] = [(f"{len(rows) - 2 * end:,} others", "", "")]
    return table(headers, (row[: len(headers)] for row in rows))


def _full_lines(network: Network, dispatch: Dispatch) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for line in network.lines if network.limits else ():
        lowest, highest = line.flow_range
        if full := [mw for mw in dispatch.flows[line.id] if not lowest + _DUST <= mw <= highest - _DUST]:
            flow = max(full, key=abs)
            ends = (line.from_node, line.to_node) if flow >= 0 else (line.to_node, line.from_node)
            rows.append((line.id, *ends, fixed(abs(flow), 1), str(len(full))))
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS - 1 :] = [(f"{len(rows) - _MOST_ROWS + 1:,} others", "", "", "", "")]
    return rows


def _accounts(result: PoolResult) -> Table:
    days = result.days if _is_consecutive(result) else result.days[-1:]
    seats = [
        (seat, sum(sum(day.energy[seat]) for day in days), account)
        for seat, account in result.accounts.items()
    ]
    if len(seats) > _MOST_ROWS:
        seats.sort(key=lambda seat: -abs(seat[2].total))
        _, energies, accounts = zip(*seats[_MOST_ROWS - 1 :], strict=True)
        seats[_MOST_ROWS - 1 :] = [(f"{len(accounts):,} others", sum(energies), summed(accounts))]
    items = [item for item in _ITEMS if any(round(getattr(each, item), 2) for _, _, each in seats)]
    shown = items if len(items) > 1 else []
    digits = 2 if max(abs(each.total) for _, _, each in seats) < 100_000 else 0

    def cells(account: Account) -> Iterator[str]:
        return (fixed(getattr(account, item), digits) for item in (*shown, "total"))

    rows = [(seat, fixed(energy, min(digits, 1)), *cells(account)) for seat, energy, account in seats]
    grid = table(("seat", "MWh", *(_ITEMS[item] for item in shown), "receives"), rows)
    grid.collapse_padding = True
    return grid


def _differ(prices: Iterable[float | None]) -> bool:
    return len(set(map(fixed, known(prices)))) > 1


def _energy(value: float) -> str:
    return fixed(value, 1 if value >= 1 else 4)
