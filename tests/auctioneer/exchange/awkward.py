"""Random books with the cases that a clearing is likeliest to get wrong."""

import random

from tests.auctioneer.exchange.enumeration import CAP, FLOOR, random_book

KINDS = (
    "forced",
    "any_ratio",
    "sloped_parts",
    "identical",
    "empty",
    "limits",
    "round",
    "tiny",
    "huge",
    "mixed",
)


def awkward_book(kind, seed):
    book, draw = random_book(seed, slopes=kind == "sloped_parts", orders=4), random.Random(-seed)
    if kind == "forced":
        for _, _, least, most in book.borders:
            least[0] = draw.choice([least[0], most[0], most[0] / 2])
    elif kind in ("any_ratio", "sloped_parts"):
        book.blocks = [(*each[:4], draw.choice([0, 0, 0.3, 1]), *each[5:]) for each in book.blocks]
    elif kind == "identical":
        book.blocks += [(*each[:6], draw.choice([None, each[6]])) for each in book.blocks[:2]]
        book.complex += book.complex[:1]
    elif kind == "empty":
        gone = draw.randrange(book.zones)
        book.steps = [each for each in book.steps if each[0] != gone and draw.random() < 0.6]
        book.steps.append((gone, 0, 1, 10, 10, 0))
    elif kind in ("limits", "round"):
        prices = [FLOOR, CAP, 50] if kind == "limits" else [30, 40, 50, 60]
        book.steps = [(*e[:3], *[draw.choice(prices)] * 2, e[5]) for e in book.steps]
        book.blocks = [
            (*e[:2], draw.choice(prices), [10 * -(-mw // 20) for mw in e[3]], *e[4:]) for e in book.blocks
        ]
        book.complex = [(*e[:4], [(t, draw.choice(prices), mw) for t, _, mw in e[4]]) for e in book.complex]
    elif kind == "mixed":
        book.steps = [(*each[:5], each[5] * draw.choice([1e-4, 1, 1e5])) for each in book.steps]
    else:
        _scale(book, {"tiny": 1e-3, "huge": 1e5}[kind])
    return book


def _scale(book, factor):
    def times(values):
        return [factor * each for each in values]

    book.steps = [(*each[:5], factor * each[5]) for each in book.steps]
    book.blocks = [(*each[:3], times(each[3]), *each[4:]) for each in book.blocks]
    book.borders = [(start, end, times(least), times(most)) for start, end, least, most in book.borders]
    book.complex = [
        (zone, side, factor * fixed, times(least), [(at, price, factor * mw) for at, price, mw in steps])
        for zone, side, fixed, least, steps in book.complex
    ]
