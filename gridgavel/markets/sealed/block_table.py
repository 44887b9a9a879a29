"""Many lists of blocks side by side, so that a whole round's trades are valued at once."""

from collections.abc import Sequence

import numpy as np

from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.assets.curves import Blocks


class BlockTable:
    """A list of blocks for each case, such as a seat's sales of one product."""

    def __init__(self, cases: Sequence[Blocks]) -> None:
        distinct = {blocks: number for number, blocks in enumerate(dict.fromkeys(cases))}
        self._list_of = np.array([distinct[blocks] for blocks in cases], np.intp)
        self._widths, self._prices = np.zeros((2, max(map(len, distinct), default=0), len(distinct)))
        for blocks, number in distinct.items():
            self._widths[: len(blocks), number] = [width for width, _ in blocks]
            self._prices[: len(blocks), number] = [price for _, price in blocks]

    def worth(self, cases: Indices, mw: Floats) -> Floats:
        """For each case, what the first so many MW of its blocks come to in an hour."""
        lists, total = self._list_of[cases], np.zeros(len(cases))
        for widths, prices in zip(self._widths, self._prices, strict=True):
            taken = np.minimum(widths[lists], mw)
            total += taken * prices[lists]
            if not np.count_nonzero(mw := mw - taken):
                break
        return total
