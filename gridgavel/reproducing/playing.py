"""Playing a bundled case in this process, with nothing written to disk."""

from collections.abc import Callable

from pydantic import JsonValue

from gridgavel.record import Record
from gridgavel.running import wait_for
from gridgavel.running.in_process import IN_PROCESS, InProcessCourier, play_in_memory
from gridgavel.study import Study
from gridgavel_shared.protocol.envelope import JsonObject


def play(study: Study, on_round: Callable[[int], None] = lambda number: None) -> Record:
    strategies = study.check()

    class Courier(InProcessCourier):
        async def call(self, url: str, message: JsonObject) -> JsonValue:
            if message["type"] == "round" and message["seat"] == study.seats[0].id:
                on_round(int(str(message["round"])))
            return await super().call(url, message)

    return wait_for(
        play_in_memory(study.spec(urls=dict.fromkeys(strategies, IN_PROCESS)), Courier(strategies))
    )
