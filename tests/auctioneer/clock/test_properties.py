"""What holds in every clock auction."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.markets.clock.audit import ClockAuditor
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome
from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec, SeatSpec
from gridgavel_shared.protocol.clock import ClockBid
from tests.auctioneer.clock.random_auctions import (
    EXAMPLES,
    HIGHEST_START,
    clock_market,
    features,
    play,
    random_auctions,
    turns,
)

CORNERS = [
    *(
        "finished",
        "price_floor",
        "round_limit",
        "cut",
        "cut to nothing",
        "second cut",
        "kept",
        "several kept",
    ),
    *("released", "moved and withdrawn", "closes above the clock", "sealed", "sealed with kept lots"),
    *("oversupply awarded", "rationed", "negative price", "no supply", "no demand", "sloped demand"),
    "contracts",
]


@pytest.fixture(scope="module")
def auctions():
    return random_auctions()


def first_eligibility(auction):
    return {seat: terms.eligibility for seat, terms in auction.market.seats.items()}


def last_holdings(auction):
    """Lots bid in the last clock round, and those kept then, by seat and product."""
    closed = auction.clock_rounds[-1]
    lots = Counter({(seat, name): n for seat, bid in closed.bids.items() for name, n in bid.lots.items()})
    return lots + Counter({(k.seat, p.id): k.lots for p in closed.outcome.products for k in p.kept})


def test_the_random_auctions_reach_every_corner_of_the_rules(auctions):
    reached = Counter(name for auction in auctions for name in features(auction))
    assert {name: reached[name] for name in CORNERS if reached[name] < 10} == {}


def test_the_audit_passes(auctions):
    for auction in auctions:
        assert (
            ClockAuditor(auction.rules, auction.market.seats).audit(auction.rounds, auction.result) == []
        ), auction


def test_eligibility_is_the_last_total_and_never_grows(auctions):
    for auction in auctions:
        eligibility = first_eligibility(auction)
        for _, closed, seat, view in turns(auction):
            total = sum(closed.bids[seat].lots.values())
            assert total <= view.eligibility == eligibility[seat], auction
            eligibility[seat] = total


def test_announced_prices_never_rise_nor_pass_the_floor(auctions):
    for auction in auctions:
        prices = {product.id: product.start_price for product in auction.rules.products}
        for *_, view in turns(auction):
            for product in view.products:
                assert auction.rules.price_floor <= product.price <= prices[product.id], auction
                prices[product.id] = product.price


def test_restricted_lots_stay_at_a_price_that_holds(auctions):
    for auction in auctions:
        for before, after in pairwise(auction.clock_rounds):
            for old, new in zip(before.outcome.products, after.outcome.products, strict=True):
                if not old.open:
                    assert new.price == old.price, auction
                    for seat, bid in before.bids.items():
                        lots = after.bids[seat].lots[old.id] if seat in after.bids else 0
                        assert lots >= bid.lots[old.id], auction


def test_the_auction_ends_because_some_price_falls_in_every_round(auctions):
    for auction in auctions:
        assert auction.result is not None, auction
        most = min(auction.rules.max_rounds, HIGHEST_START * len(auction.rules.products) + 1)
        assert len(auction.clock_rounds) <= most, auction
        for closed in auction.clock_rounds[:-1]:
            assert any(product.next_price < product.price for product in closed.outcome.products), auction


def test_no_seat_is_awarded_more_than_its_eligibility(auctions):
    for auction in auctions:
        held, awarded = last_holdings(auction), Counter()
        for award in auction.result.awards:
            assert award.quantity <= held[award.seat, award.product], auction
            awarded[award.seat] += award.quantity
        assert awarded <= Counter(first_eligibility(auction)), auction


def test_no_seat_sells_more_than_it_offered_at_the_price_that_it_is_paid(auctions):
    for auction in auctions:
        offered = {}  # by seat and product: (price, lots) of each bid and exit
        for _, closed, seat, view in turns(auction):
            bid = closed.bids[seat]
            for product in view.products:
                offers = offered.setdefault((seat, product.id), [])
                if view.phase == "clock":
                    offers.append((product.price, bid.lots[product.id]))
                if product.id in bid.exit_prices:
                    offers.append((bid.exit_prices[product.id], product.previous_lots))
                if product.id in bid.offer_prices:
                    offers.append((bid.offer_prices[product.id], last_holdings(auction)[seat, product.id]))
                if product.kept:  # lots that it bids later come on top of those kept
                    offers.append((product.kept.price, bid.lots[product.id] + product.kept.lots))
        for award in auction.result.awards:
            accepted = [lots for price, lots in offered[award.seat, award.product] if price <= award.price]
            assert award.quantity <= max(accepted, default=0), auction


def test_a_sealed_offer_is_paid_as_bid(auctions):
    for auction in auctions:
        for award in auction.result.awards:
            bid = auction.rounds[-1].bids.get(award.seat)
            if bid and award.product in bid.offer_prices:
                assert award.price == bid.offer_prices[award.product], auction


def test_nothing_is_bought_above_the_reserve_price(auctions):
    for auction in auctions:
        reserves = {p["id"]: p.get("reserve_price", p["start_price"]) for p in auction.study["products"]}
        assert all(award.price <= reserves[award.product] for award in auction.result.awards), auction


def test_the_buyers_shares_add_up(auctions):
    for auction in auctions:
        buyers = {product.id: product.buyers for product in auction.rules.products}
        lots, money = Counter(), Counter()
        for contract in auction.result.contracts:
            lots[contract.seller, contract.product] += contract.quantity
            money[contract.seller, contract.product] += contract.payment
        awards = [award for award in auction.result.awards if buyers[award.product]]
        assert dict(lots) == {(award.seat, award.product): award.quantity for award in awards}, auction
        assert dict(money) == pytest.approx({(a.seat, a.product): a.payment for a in awards}), auction


def test_the_order_of_seats_does_not_matter(auctions):
    def unordered(result):
        return result.status, result.rounds, result.products, set(result.awards), set(result.contracts)

    for auction in auctions[: EXAMPLES // 2]:
        reordered = play(auction.number, auction.study, dict(reversed(first_eligibility(auction).items())))
        assert unordered(reordered.result) == unordered(auction.result), auction


def test_stored_rounds_rebuild_the_same_auction(auctions):
    for auction in auctions[: EXAMPLES // 4]:
        market = clock_market(auction.study, first_eligibility(auction), auction.number)
        state = market.open()
        for closed, views in zip(auction.rounds, auction.views, strict=True):
            assert {seat: market.announce(state, seat) for seat in views} == views, auction
            bids = {seat: ClockBid.model_validate(bid.to_json()) for seat, bid in closed.bids.items()}
            outcome = ClockOutcome.model_validate_json(closed.outcome.model_dump_json())
            state = market.advance(state, ClosedRound(bids, outcome))
        assert market.result(state) == auction.result, auction


def test_default_bids_are_announced_and_legal(auctions):
    for auction in auctions:
        for state, _, seat, view in turns(auction):
            auction.market.validate(state, seat, view.default_bid)
            assert view.default_bid == auction.market.default_bid(state, seat), auction
            repeats = auction.rules.on_silence == "repeat" or view.phase == "sealed"
            lots = {p.id: p.previous_lots if repeats else p.restricted_lots for p in view.products}
            assert view.default_bid == ClockBid(lots=lots), auction


def stray_bid(draw, bid, view):
    """A legal bid with one number changed or added, which may leave it legal."""
    product = draw.choice(view.products)
    key = draw.choice(["lots", "lots", "exit_prices", "offer_prices"])
    if key == "lots":
        value = max(0, bid.lots[product.id] + draw.choice([-1, 1]))
    else:
        edges = [product.price, product.previous_price, product.price_cap, view.price_floor]
        value = draw.choice([p for p in edges if p is not None]) + draw.choice([-1, 0, 0, 0.5, 1]) * view.tick
    return bid.model_copy(update={key: getattr(bid, key) | {product.id: value}})


def test_the_market_and_the_audit_refuse_the_same_bids(auctions):
    bid_rules = {"eligibility", "restricted_lots", "exit_price", "offer_price", "sealed_lots", "tick"}
    verdicts = Counter()
    for auction in auctions:
        draw = random.Random(auction.number)
        every_turn = list(turns(auction))
        for state, closed, seat, view in draw.sample(every_turn, min(2, len(every_turn))):
            bid = stray_bid(draw, closed.bids[seat], view)
            try:
                auction.market.validate(state, seat, bid)
                refused = False
            except IllegalBid:
                refused = True
            earlier = auction.rounds[: [other is closed for other in auction.rounds].index(True)]
            rounds = [*earlier, ClosedRound({**closed.bids, seat: bid}, closed.outcome)]
            broken = {
                finding.rule
                for finding in ClockAuditor(auction.rules, auction.market.seats).audit(rounds, None)
            }
            assert refused == bool(broken & bid_rules), (auction, seat, bid)
            verdicts.update(broken & bid_rules or ["legal"])
    assert verdicts.keys() == {*bid_rules, "legal"}


def test_announcements_hold_only_what_the_study_discloses(auctions):
    always = {"id", "price", "restricted_lots", "previous_price", "previous_lots", "kept", "price_cap"}
    for auction in auctions:
        allowed = {*always, *auction.rules.publish, auction.rules.disclose}
        for *_, view in turns(auction):
            assert all(product.keys() <= allowed for product in view.to_json()["products"]), auction


def test_an_announcement_does_not_change_with_the_secrets(auctions):
    for auction in auctions:
        if auction.rules.publish or auction.rules.disclose == "excess":
            continue
        secrets = {"demand": 987654, "reserve_price": auction.rules.price_floor, "buyers": {"other": 1}}
        study = auction.study | {"products": [product | secrets for product in auction.study["products"]]}
        market = clock_market(study, first_eligibility(auction), auction.number)
        state = market.open()
        assert {seat: market.announce(state, seat) for seat in auction.views[0]} == auction.views[0], auction


def test_what_is_disclosed_is_last_rounds_supply_or_its_excess_rounded_up(auctions):
    for auction in auctions:
        rounding = auction.rules.excess_rounding
        for closed, views in zip(auction.rounds, auction.views[1:], strict=False):
            for view in views.values():
                for product, last in zip(view.products, closed.outcome.products, strict=True):
                    if auction.rules.disclose == "supply":
                        assert product.supply == last.supply, auction
                    if auction.rules.disclose == "excess":
                        demand = last.demand if last.cut_to is None else min(last.demand, last.cut_to)
                        assert product.excess % rounding == 0, auction
                        assert 0 <= product.excess - max(0, last.supply - demand) < rounding, auction


def test_a_seats_result_holds_prices_and_its_own_sales_only(auctions):
    for auction in auctions:
        result = auction.result
        seats = [SeatSpec(id=seat, terms=terms.model_dump()) for seat, terms in auction.market.seats.items()]
        told = Ledger("a", AuctionSpec(market=auction.study, seats=seats)).ending(result).seat_results
        for seat in auction.market.seats:
            seen = dict(told[seat])
            awards, contracts = seen.pop("awards"), seen.pop("contracts")
            assert contracts == [c.to_json() for c in result.contracts if c.seller == seat], auction
            prices = [{"id": product.id, "price": product.price} for product in result.products]
            assert seen == {"status": result.status, "rounds": result.rounds, "products": prices}, auction
            assert awards == [award.to_json() for award in result.awards if award.seat == seat], auction
            assert all(
                award["price"] * award["quantity"] == pytest.approx(award["payment"]) for award in awards
            )
