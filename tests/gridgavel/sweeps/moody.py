"""A strategy for sweeps to stumble over. Under the seed `s` it offers 10 MW at `price + s * s`."""

import os
import signal
import threading
from pathlib import Path

from gridgavel import Order, SealedBid, SealedStrategy, Settings


class Params(Settings):
    price: float = 10
    diary: Path
    """Gets a line for each bid."""
    mood: str = "calm"
    """Under seed 1."""


class Moody(SealedStrategy[Params]):
    params_model = Params

    def bid(self, announcement):
        print("thinking aloud")
        params = self.params
        with params.diary.open("a") as diary:
            diary.write(f"{params.price:g} {self.seed}\n")
        mood, scar = params.mood if self.seed == 1 else "calm", params.diary.with_suffix(".scar")
        if mood == "dies" or (mood == "dies once" and params.price == 10 and not scar.exists()):
            scar.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        if mood == "raises" and not scar.exists():
            raise ValueError("not today")
        if mood == "hangs":
            threading.Event().wait(0.7)
        if mood == "never returns":
            threading.Event().wait()
        return SealedBid(orders=(Order(product="e", price=params.price + self.seed**2, quantity=10),))
