"""The sequential bidder's plan for the first day of a study, with no auction."""

from collections.abc import Mapping

from gridgavel.formats.documents import Overrides, Source, override_texts
from gridgavel.study.file import Study, load_study
from gridgavel.tools.plan.result import BiddingPlan, ProductPlan
from gridgavel_bidder.strategies.sealed.sequential.strategy import Sequential
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.sealed import SealedAnnouncement
from gridgavel_shared.settings import parse, unknown

__all__ = ["BiddingPlan", "opening", "plan"]

_SETTINGS = ("sequential", "simultaneous")


def plan(
    study: Source, *, seat: str | None = None, setting: str | None = None, overrides: Overrides = ()
) -> BiddingPlan:
    """Plan a `sequential` seat of a dict, a file or a bundled case. The options are `gridgavel plan`'s."""
    if setting is not None:
        if setting not in _SETTINGS:
            raise InputError(f"--setting: {unknown('setting', setting, _SETTINGS)}")
        if isinstance(overrides, Mapping):
            overrides = {**overrides, "market.setting": setting}
        else:
            overrides = [*override_texts(overrides), f"market.setting={setting}"]
    loaded = load_study(study, overrides)
    position = _choose_seat(loaded, seat)
    name = loaded.seats[position].id
    announcement, bidder = opening(loaded, name), loaded.strategies([name])[name]
    assert isinstance(bidder, Sequential)
    with loaded.document.blame(), within("seats", position, "params"):
        bidder.check(announcement)
    offers = bidder.plan(announcement)
    products = (
        ProductPlan(market.id, product.id, tuple(o for o in offers if o.belief.product == product.id))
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
            f"{path} has the {study.kind} market; a plan needs a sealed one, as in swider-sequential"
        )
    planners = {each.id: at for at, each in enumerate(study.seats) if each.strategy == "sequential"}
    if not planners:
        raise InputError(f"{path} has no seat with the strategy sequential; swider-sequential shows one")
    if seat is None and len(planners) > 1:
        raise InputError(f"{path} has several sequential seats; choose with --seat: {', '.join(planners)}")
    if seat is not None and seat not in planners:
        raise InputError(f"{path}: {unknown('sequential seat', seat, planners)}")
    return next(iter(planners.values())) if seat is None else planners[seat]
