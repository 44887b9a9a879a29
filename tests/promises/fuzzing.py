"""Schemathesis on the auctioneer's own OpenAPI: `python -m tests.promises.fuzzing [EXAMPLES [SEED]]`.

The auctioneer calls any address that its host names. So a generated request is never sent as it is:
`confined` puts a bidder of our own, on loopback, in place of every address.
"""

import json
import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import hypothesis
import schemathesis
from hypothesis import strategies as st

from benchmarks.kills import CHANGES, study_of
from tests.auctioneer.called_bidders import listening
from tests.auctioneer.hosting import body, serving
from tests.promises.slips import with_a_slip

ADDRESSES = ("url", "shadow")
LONGEST_WAIT = 0.01


def confined(value, url):
    if isinstance(value, dict):
        return {
            key: url if key in ADDRESSES and each is not None else confined(each, url)
            for key, each in value.items()
        }
    return [confined(each, url) for each in value] if isinstance(value, list | tuple) else value


def brief(wait):
    """A wait that would be held is cut short, and one that must be refused is left as it is."""
    if isinstance(wait, list):
        return [brief(each) for each in wait] or LONGEST_WAIT
    with suppress(ValueError):
        return LONGEST_WAIT if LONGEST_WAIT < float(str(wait)) <= 60 else wait
    return wait


class Fuzzer:
    def __init__(self, house, bidders):
        self._house, self._url = house, bidders.add(lambda call: call.reply({})).url
        self._specs = [
            study_of(market, 0).spec().model_dump(mode="json", exclude={"id"}) for market in CHANGES
        ]
        for spec in self._specs:
            spec["market"]["round_seconds"] = 3600  # round 1 stays open through a long run
        self._to_read = [house.start(spec) for spec in self._specs]
        schema = schemathesis.openapi.from_dict(body(house.http.get("/openapi.json")))
        self.operations = [each.ok() for each in schema.get_all_operations()]
        self.replies = Counter()
        """By operation and status."""
        self.faults = []

    def run(self, examples, seed):
        try:
            for operation in self.operations:
                self._try(operation, examples, seed)
            for market in CHANGES:
                self._try_slips(study_of(market, 0), 2 * examples, random.Random(seed))
        finally:  # or they would go on calling our bidder's port after it has closed
            for listed in body(self._house.ask("GET", "/auctions")):
                self._house.ask("POST", f"/auctions/{listed['id']}/cancel")

    def _try(self, operation, examples, seed):
        # An act may end an auction or renew a token, so it has auctions of its own.
        auctions = self._to_read
        if operation.method.upper() != "GET":
            auctions = [self._in_fitting_status(spec, operation.path) for spec in self._specs]
        modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=examples,
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(st.one_of(modes), st.sampled_from(range(len(self._specs))), st.integers(0, 3))
        def send(case, market, realism):
            if realism < 3:
                self._aim(case, auctions[market], self._specs[market], with_body=realism < 2)
            token = auctions[market].tokens["you"] if operation.path.startswith("/seat") else None
            self._send(case, token or self._house.token)

        send()

    def _try_slips(self, study, count, chance):
        spec, strategy = study.spec().model_dump(mode="json", exclude={"id"}), study.strategies()["you"]
        auction, rules = self._house.start(spec), study.market().rules.model_dump(mode="json")
        bid = strategy.bid(strategy.announcement_model.model_validate(auction.message("you"))).to_json()
        seats = [{"id": seat["id"], "terms": seat["terms"]} for seat in spec["seats"][:2]]
        for _ in range(count):
            settings = confined(with_a_slip({"market": rules, "seats": seats}, chance), self._url)
            self._note(
                "a slip in the settings", settings, self._house.ask("POST", "/auctions", json=settings)
            )
            slipped = with_a_slip(bid, chance)
            self._note("a slip in a bid", slipped, auction.bid("you", 1, slipped))

    def _in_fitting_status(self, spec, path):
        auction = self._house.create(spec) if path.endswith("/start") else self._house.start(spec)
        if path.endswith("/resume"):
            body(auction.post("pause"))
        return auction

    def _aim(self, case, auction, spec, with_body):
        """Name a real auction, round, seat and market, which chance never would."""
        real = {"auction": auction.id, "round": 1}
        case.path_parameters = {key: real[key] for key in case.path_parameters or ()}
        if with_body and isinstance(case.body, dict):
            real = {"seat": "you", "market": spec["market"], "seats": spec["seats"]}
            case.body = {key: real.get(key, each) for key, each in case.body.items()}

    def _send(self, case, token):
        request = case.as_transport_kwargs(base_url=str(self._house.http.base_url))
        query = confined(dict(request["params"] or {}), self._url)
        query["wait"] = brief(LONGEST_WAIT if query.get("wait") is None else query["wait"])
        # Only what `confined` can look into is sent: a body of raw bytes is left out.
        content = json.dumps(confined(request["json"], self._url)) if "json" in request else None
        headers = {key.lower(): str(each).strip().encode() for key, each in request["headers"].items()}
        headers = {key: each for key, each in headers.items() if key == "last-event-id"}
        headers["authorization"] = f"Bearer {token}"
        assert request["url"].startswith(f"{str(self._house.http.base_url).rstrip('/')}/")
        with self._house.http.stream(
            request["method"], request["url"], params=query, content=content, headers=headers
        ) as reply:  # an event stream is left once it has begun
            self._note(case.operation.label, content, reply)

    def _note(self, label, sent, reply):
        self.replies[label, reply.status_code] += 1
        if reply.is_error:
            error = json.loads(reply.read())["error"]
            if reply.is_server_error or error.keys() != {"code", "message", "rule"}:
                self.faults.append((str(reply.url), sent, reply.status_code, error))


def main(examples=100, seed=1):
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), "--no-page") as house,
        listening() as bidders,
    ):
        house.http.headers["Connection"] = "close"  # as the server does after a 500, which would end the run
        (fuzzer := Fuzzer(house, bidders)).run(examples, seed)
        log = house.running.errors.read_text()
    for (operation, status), count in sorted(fuzzer.replies.items()):
        print(f"{count:6}  {status}  {operation}")
    print(f"{fuzzer.replies.total():,} requests, {len(fuzzer.faults)} faults", *fuzzer.faults, sep="\n")
    sys.exit(log if fuzzer.faults or "Traceback" in log else 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
