"""A bidder written for any release works with today's auctioneer, and today's station with any auctioneer."""

import json

import pytest

from gridgavel.study.file import load_study
from gridgavel_bidder.station import Station
from tests.processes import eventually
from tests.promises.releases import MARKETS, RECORDED, RELEASES

pytestmark = [pytest.mark.parametrize("release", RELEASES), pytest.mark.parametrize("market", MARKETS)]


def recording(release, market):
    spec, *calls = map(
        json.loads, (RECORDED / release / "messages" / f"{market}.jsonl").read_text().splitlines()
    )
    return spec, {turn(call["message"]): call for call in calls}


def turn(message):
    return message["seat"], message.get("round")


def seen_by_a_reader_of(old, new):
    """`new` without the fields that `old` lacks."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: seen_by_a_reader_of(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(seen_by_a_reader_of, old, new))
    return pytest.approx(new) if isinstance(new, float) else new


def test_old_bids_are_accepted_and_the_messages_keep_every_field(house, bidders, release, market):
    spec, calls = recording(release, market)
    bidder = bidders.add(lambda call: call.reply(calls[turn(call.message)]["bid"]))
    auction = house.start(spec | {"seats": [seat | {"url": bidder.url} for seat in spec["seats"]]})
    assert auction.result()["defaults"] == []
    eventually(lambda: len(bidder.messages) >= len(calls))
    told = {turn(message): message for message in bidder.messages}
    assert told.keys() == calls.keys()
    for key, call in calls.items():
        old = call["message"] | {"auction": auction.id}
        if "seconds_left" in old:
            old["seconds_left"] = told[key]["seconds_left"]
        assert seen_by_a_reader_of(old, told[key]) == old


@pytest.mark.asyncio
async def test_a_station_answers_old_messages_as_it_did(release, market):
    station = Station(load_study(RECORDED / release / "studies" / f"{market}.yaml").strategies())
    for call in recording(release, market)[1].values():
        old = call["bid"] or {}
        assert seen_by_a_reader_of(old, await station.answer(call["message"])) == old
