"""The sequential bidder's plan for the first day of a study, with no auction."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pydantic import JsonValue

from gridgavel.studies.documents import Overrides
from gridgavel.studies.study import Study, load_study
from gridgavel_bidder.strategies.sealed.sequential.plan import Offer
from gridgavel_bidder.strategies.sealed.sequential.strategy import Sequential
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.sealed import SealedAnnouncement
from gridgavel_shared.settings import parse, unknown

_SETTINGS = ("sequential", "simultaneous")


@dataclass(frozen=True)
class ProductPlan:
    market: str
    id: str
    offers: tuple[Offer, ...]
    """Cheapest first. Against a spot price there is one for each plant."""

    @property
    def quantity(self) -> float:
        """MW."""
        return round(sum(offer.quantity for offer in self.offers), 9)

    @property
    def price(self) -> float | None:
        """The mean of the offers' prices by quantity, or None if nothing is offered."""
        return self._mean([offer.price for offer in self.offers])

    @property
    def chance(self) -> float | None:
        """The share of the quantity that is expected to be accepted."""
        return self._mean([offer.chance for offer in self.offers])

    @property
    def expected_cash(self) -> float:
        return sum(offer.expected_cash for offer in self.offers)

    @property
    def objective(self) -> float:
        return sum(offer.objective for offer in self.offers)

    def _mean(self, values: list[float]) -> float | None:
        if len(values) < 2:
            return values[0] if values else None
        return sum(v * offer.quantity for v, offer in zip(values, self.offers, strict=True)) / self.quantity


@dataclass(frozen=True)
class BiddingPlan:
    seat: str
    setting: str
    plants: tuple[str, ...]
    products: tuple[ProductPlan, ...]

    @property
    def expected_cash(self) -> float:
        """Payments less fuel, for the day."""
        return sum(product.expected_cash for product in self.products)

    @property
    def objective(self) -> float:
        """What was maximised: the expected cash, less the long-run penalty for dumping."""
        return sum(product.objective for product in self.products)

    def plot(self, file: str | Path) -> None:
        """Write a web page with each product's profit against its bid price."""
        from gridgavel.planning.chart import write_chart

        write_chart(self, Path(file))

    def to_json(self) -> JsonObject:
        products: list[JsonValue] = [
            {"market": each.market, "id": each.id, **_figures(each), "offers": self._offers(each)}
            for each in self.products
        ]
        totals = {"expected_cash": self.expected_cash, "objective": self.objective}
        return {"seat": self.seat, "setting": self.setting, **totals, "products": products}

    def _offers(self, product: ProductPlan) -> list[JsonValue]:
        return [
            {**_figures(offer), "plants": {self.plants[plant]: mw for plant, mw in offer.shares}}
            for offer in product.offers
        ]


def _figures(of: ProductPlan | Offer) -> JsonObject:
    return {key: getattr(of, key) for key in ("price", "quantity", "chance", "expected_cash", "objective")}


def plan(
    study: str | Path, *, seat: str | None = None, setting: str | None = None, overrides: Overrides = ()
) -> BiddingPlan:
    """Plan a `sequential` seat of a YAML file or a bundled case. The arguments are `gridgavel plan`'s."""
    if setting is not None:
        if setting not in _SETTINGS:
            raise InputError(f"--setting: {unknown('setting', setting, _SETTINGS)}")
        if isinstance(overrides, Mapping):
            overrides = {**overrides, "market.setting": setting}
        else:
            overrides = [*overrides, f"market.setting={setting}"]
    loaded = load_study(study, overrides)
    position = _choose_seat(loaded, seat)
    name = loaded.seats[position].id
    announcement, bidder = opening(loaded, name), loaded.strategies([name])[name]
    assert isinstance(bidder, Sequential)
    with loaded.document.blame(), within("seats", position, "params"):
        bidder.check(announcement)
    offers = bidder.plan(announcement)
    products = (
        ProductPlan(market.id, product.id, tuple(o for o in offers if o.prospect.product == product.id))
        for market in announcement.markets
        for product in market.products
    )
    plants = tuple(plant.id for plant in bidder.params.plants)
    return BiddingPlan(name, str(loaded.rules.get("setting", _SETTINGS[0])), plants, tuple(products))


def opening(study: Study, seat: str) -> SealedAnnouncement:
    """What a seat would be told in round 1."""
    return parse(SealedAnnouncement, study.openings()[seat])


def _choose_seat(study: Study, seat: str | None) -> int:
    path = study.document.path
    if study.kind != "sealed":
        raise InputError(
            f"{path} has a {study.kind} market; a plan needs a sealed one, as in swider-sequential"
        )
    planners = {each.id: at for at, each in enumerate(study.seats) if each.strategy == "sequential"}
    if not planners:
        raise InputError(f"{path} has no seat with the strategy sequential; swider-sequential shows one")
    if seat is None and len(planners) > 1:
        raise InputError(f"{path} has several sequential seats; choose with --seat: {', '.join(planners)}")
    if seat is not None and seat not in planners:
        raise InputError(f"{path}: {unknown('sequential seat', seat, planners)}")
    return next(iter(planners.values())) if seat is None else planners[seat]
