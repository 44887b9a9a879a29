"""`gridgavel station`"""

from typing import TYPE_CHECKING, Annotated

import typer

from gridgavel import defaults
from gridgavel.cli import options

if TYPE_CHECKING:
    import asyncio

    from gridgavel_bidder.station import Station
    from gridgavel_bidder.strategies import AnyStrategy


def station(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="A study, a bundled case, or a file with only `market` and `seats`. One for each market.",
        ),
    ],
    seats: Annotated[
        list[str] | None,
        typer.Option(
            "--seat", metavar="ID", help="Play this seat; by default, all with a strategy. May be repeated."
        ),
    ] = None,
    host: options.BindHost = "127.0.0.1",
    port: options.Port = 9001,
    caller_token: Annotated[
        str | None,
        typer.Option(
            envvar=defaults.CALLER_TOKEN_VARIABLE, help="Answer only callers that present this token."
        ),
    ] = None,
    auctioneer: Annotated[
        str | None, typer.Option(metavar="URL", help="Pull from this auctioneer, and listen on no port.")
    ] = None,
    seat_tokens: Annotated[
        list[str] | None,
        typer.Option(
            "--seat-token",
            metavar="TOKEN",
            envvar=defaults.SEAT_TOKENS_VARIABLE,
            help="With --auctioneer: the token of a seat to play. May be repeated.",
        ),
    ] = None,
    seed: options.Seed = None,
    overrides: options.Overrides = None,
    log_format: options.LogFormat = "text",
    log_level: options.LogLevel = "warning",
    supervised: options.Supervised = False,
) -> None:
    """Run a bidder service for one seat or many."""
    from gridgavel.cli.lifetime import Lifetime
    from gridgavel.runs.station_setup import FROM_SUPERVISOR, StationSetup
    from gridgavel_bidder.station import Station
    from gridgavel_shared.errors import InputError

    lifetime = Lifetime(supervised, log_format, log_level)
    if bool(auctioneer) != bool(seat_tokens):
        raise InputError("a station that pulls needs both --auctioneer and a --seat-token for each seat")
    if supervised and files == [FROM_SUPERVISOR]:
        setup = StationSetup.read(lifetime.receive())
        markets = {setup.market: setup.strategies()}
    else:
        markets = _strategies_by_market(files, seats, overrides or [], seed)
    players = Station.for_markets(markets) if len(markets) > 1 else Station(*markets.values())
    names = ", ".join(dict.fromkeys(seat for strategies in markets.values() for seat in strategies))
    if auctioneer and seat_tokens:
        lifetime.ready(auctioneer, f"Station pulling from {auctioneer} for {names}")
        lifetime.run(lambda stop: _pull(players, auctioneer, seat_tokens, stop))
        return

    from gridgavel_bidder.called import make_app
    from gridgavel_shared.serving import address_of, listen, serve

    with listen(host, port) as listener:
        lifetime.ready(address := address_of(listener), f"Station at {address}/ for {names}")
        lifetime.run(lambda stop: serve(make_app(players, caller_token), listener, stop))


def _strategies_by_market(
    files: list[str], seats: list[str] | None, overrides: list[str], seed: int | None
) -> dict[str, dict[str, "AnyStrategy"]]:
    from gridgavel.study.file import load_study
    from gridgavel_shared.errors import InputError

    markets = {}
    for file in files:
        study = load_study(file, overrides, seed)
        if study.kind in markets:
            raise InputError(
                f"{file}: a second file for the market {study.kind!r}; put its seats in the first"
            )
        markets[study.kind] = study.strategies(seats)
        if not markets[study.kind]:
            raise InputError(f"{file}: no seat has a strategy, so there is nothing to serve")
    return markets


async def _pull(players: "Station", auctioneer: str, tokens: list[str], stop: "asyncio.Event") -> None:
    import asyncio

    from gridgavel.cli.output import say
    from gridgavel_bidder.pulled import play_seat
    from gridgavel_shared.errors import InputError
    from gridgavel_shared.wire import Refusal

    async def play(token: str) -> None:
        try:
            result = await play_seat(players, auctioneer, token)
        except Refusal as refusal:
            if refusal.code != "unauthorized":
                raise
            place = f"seat token {tokens.index(token) + 1} of {len(tokens)}"
            raise InputError(f"the auctioneer at {auctioneer} does not know {place}") from None
        traded = ", ".join(f"{award.quantity:,} of {award.product}" for award in result.awards)
        say(f"{result.seat}: {result.status} after {result.rounds} rounds, awarded {traded or 'nothing'}")

    async def play_all() -> None:
        await asyncio.gather(*map(play, tokens))

    playing, stopping = asyncio.create_task(play_all()), asyncio.create_task(stop.wait())
    await asyncio.wait([playing, stopping], return_when=asyncio.FIRST_COMPLETED)
    if playing.done():
        playing.result()
