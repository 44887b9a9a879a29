"""A game's links and their QR codes, and how a class reaches the server."""

import functools
from dataclasses import dataclass

import segno

from gridgavel.console.game import Game
from gridgavel.console.game_tokens import PROJECTOR, GameTokens
from gridgavel.console.state import GameState
from gridgavel.machine.addresses import is_local, is_wildcard, lan_addresses, public_address
from gridgavel_shared.protocol.envelope import Message


class Reach(Message):
    """How a class reaches the server."""

    address: str
    addresses: tuple[str, ...]
    warning: str | None
    advice: str


class Link(Message):
    """A link, with its code and QR image."""

    url: str
    code: str
    qr: str
    """An SVG image, as a data URI."""


class PersonLink(Message):
    """One person's own link."""

    person: str
    name: str | None
    seat: str | None
    link: Link


class ProgramToken(Message):
    """The token with which a program takes its seat."""

    group: int
    seat: str
    token: str


class Links(Message):
    """All of a game's links and tokens."""

    address: str
    class_link: Link | None
    projector: Link
    people: tuple[PersonLink, ...]
    programs: tuple[ProgramToken, ...]


@dataclass(frozen=True)
class Site:
    """Where the server listens."""

    host: str
    port: int
    public_url: str | None

    @property
    def address(self) -> str:
        """Looked up each time: a laptop may join the lecture hall's network after the server has started."""
        return public_address(self.host, self.port, self.public_url)

    def reach(self) -> Reach:
        address, warning = self.address, None
        others = lan_addresses(self.port) if is_wildcard(self.host) else []
        advice = (
            f"Your class opens links that begin with {address}, and must be on the same network. If a phone "
            "cannot, allow the port in this computer's firewall, or use a hotspot: some campus networks "
            "keep devices apart."
        )
        if is_local(address) and is_wildcard(self.host) and not self.public_url:
            warning = "This computer is on no network, so only its own browser can open the links."
            advice = "Join the network that your class is on, and reload this page."
        elif is_local(address):
            warning = "Only this computer can open the links: the server is closed to the network."
            advice = "For a class, stop the server and start it again with: gridgavel serve --host 0.0.0.0"
        elif self.public_url:
            advice = f"Your class opens links that begin with {address}."
        addresses = tuple(dict.fromkeys([address, *others]))
        return Reach(address=address, addresses=addresses, warning=warning, advice=advice)


def class_link(state: GameState, game_tokens: GameTokens, address: str) -> Link | None:
    return _link(f"{address}/join/", game_tokens.class_code(state.id)) if state.links == "class" else None


def links_of(game: Game, game_tokens: GameTokens, site: Site) -> Links:
    state, seats = game.state, game.standings.seats
    address = state.address or site.address
    people = tuple(
        PersonLink(
            person=person.id,
            name=person.name,
            seat=seats[person.id].seat if person.id in seats else person.own_seat,
            link=_link(f"{address}/join/", game_tokens.token(state.id, person.id)),
        )
        for person in state.people.values()
        if not person.is_removed
    )
    programs = tuple(
        ProgramToken(
            group=number,
            seat=seat.id,
            token=game_tokens.tokens.for_seat(live.client.latest.id, position, told.renewals),
        )
        for number, live in list(game.live_groups.items())
        if live.client and live.study
        for position, (seat, told) in enumerate(zip(live.study.seats, live.client.latest.seats, strict=True))
        if seat.pulled
    )
    return Links(
        address=address,
        class_link=class_link(state, game_tokens, address),
        projector=_link(f"{address}/console/projector.html", game_tokens.token(state.id, PROJECTOR)),
        people=people,
        programs=programs,
    )


@functools.lru_cache(maxsize=1024)
def _link(page: str, code: str) -> Link:
    """Choosing the best mask is slow, and a random token scans alike under any."""
    url = f"{page}#{code}"
    image = segno.make_qr(url, error="m", mask=2 if "." in code else None).svg_data_uri(
        scale=8, border=4, light="#fff"
    )
    return Link(url=url, code=code, qr=image)
