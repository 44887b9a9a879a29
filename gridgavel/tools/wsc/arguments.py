"""The arguments of a supply curve, as the command's text or as Python's values."""

import re
import reprlib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from os import PathLike

from gridgavel.formats.documents import Overrides
from gridgavel_bidder.strategies.clock.wsc.contracts import read_contract_table
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.ticks import exact
from gridgavel_shared.settings import MAX_MAGNITUDE
from gridgavel_shared.tables import TableFile, is_frame

MAX_PRICES = 10_000
_TABLE = re.compile(r"\.[a-z]{3,4}$", re.IGNORECASE)


def read_contracts(given: object, **reading: str | None) -> list[Mapping[str, object]]:
    contracts: list[Mapping[str, object]] = []
    for each in [given] if is_frame(given) else _several(given):
        if isinstance(each, Mapping):
            contracts.append(each)
        elif isinstance(each, PathLike) or is_frame(each) or (isinstance(each, str) and _TABLE.search(each)):
            contracts += map(dict, read_contract_table(TableFile.from_flags(each, **reading)))
        else:
            contracts.append(_contract(each))
    return contracts


def read_prices(given: object) -> list[float]:
    if isinstance(given, str):
        return [_price(each, "--prices") for each in _price_range(given)]
    if prices := [_price(each, "--prices") for each in _several(given)]:
        return prices
    raise _misread("--prices", "at least one price", given)


def read_product_prices(given: object) -> dict[str, float]:
    if hasattr(given, "items"):  # a mapping or a series
        return {str(product): _price(price, "--at") for product, price in given.items()}
    prices: dict[str, float] = {}
    for text in _several(given):
        product, _, price = text.rpartition("=") if isinstance(text, str) else ("", "", "")
        if not product or product in prices:
            raise _misread("--at", "PRODUCT=PRICE once for each product", text)
        try:
            number = float(price)
        except ValueError:
            raise _misread("--at", "PRODUCT=PRICE, where the price is a number", text) from None
        prices[product] = _price(number, "--at")
    return prices


def read_overrides(given: object) -> Overrides:
    if isinstance(given, Mapping) and all(isinstance(path, str) for path in given):
        return given
    texts = _several(given)
    if not all(isinstance(text, str) for text in texts):
        raise _misread("--set", "PATH=VALUE, or a mapping of paths to values", given)
    return list(map(str, texts))


def _several(given: object) -> list[object]:
    """One item stands for a list of it."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping):
        return list(given)
    return [] if given is None else [given]


def _misread(flag: str, form: str, given: object) -> InputError:
    shown = repr(given) if isinstance(given, str) else reprlib.repr(given)
    return InputError(f"{flag} takes {form}, not {shown}")


def _price(given: object, flag: str) -> float:
    if isinstance(given, Real | Decimal) and not isinstance(given, bool):
        price = float(given)
        if abs(price) <= MAX_MAGNITUDE:
            return price
    cause = f"a price should be a number no larger than {MAX_MAGNITUDE:.0e}, not {reprlib.repr(given)}"
    raise InputError(f"{flag}: {cause}")


def _contract(text: object) -> dict[str, object]:
    try:
        deal, *months = str(text).split(":")
        quantity, price = map(float, deal.split("@"))
        start, end = months or ("", "")
    except ValueError:
        form = "MW@PRICE or MW@PRICE:START:END, as 30@70:2005-01:2006-12, or a table's file"
        raise _misread("--contract", form, text) from None
    return {"quantity": quantity, "price": price, "start": start or None, "end": end or None}


def _price_range(text: str) -> list[float]:
    try:
        low, high, step = (exact(float(part)) for part in text.split(":"))
    except ValueError:
        raise _misread("--prices", "LOW:HIGH:STEP, as 40:120:5", text) from None
    if step <= 0 or high < low:
        raise _misread("--prices", "a HIGH of at least LOW and a STEP above 0", text)
    count = (high - low) // step + 1
    if count > MAX_PRICES:
        raise _misread("--prices", f"a range of at most {MAX_PRICES:,} prices", text)
    return [float(low + position * step) for position in range(count)]
