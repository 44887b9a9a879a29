"""What a sealed-bid study may say in short: `from`, a fitted file that gives a market its products."""

from pydantic import JsonValue

from gridgavel.formats.documents import Document
from gridgavel.study.file import Expanded, StudyFile
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.prices.fitted import read_fitted
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import DataPath, Settings, parse, unknown

_OF_ONE_MARKET = ("from", "id", "pricing", "price_per", "direction", "products")


class _Named(Settings):
    file: DataPath


def expand(file: StudyFile, document: Document) -> Expanded:
    """Write each fitted file out, under the study's own keys."""
    rules = dict(file.market)
    if "from" in rules:
        if "markets" in rules:
            with document.blame():
                raise InputError("gives one market; with several, put it in one of them", ("market", "from"))
        own = {key: rules.pop(key) for key in _OF_ONE_MARKET if key in rules}
        rules["markets"] = [_written_out(own, document, "market")]
    elif isinstance(markets := rules.get("markets"), list):
        rules["markets"] = [
            _written_out(each, document, "market", "markets", position)
            for position, each in enumerate(markets)
        ]
    return Expanded(rules, file.seats)


def _written_out(own: JsonValue, document: Document, *place: str | int) -> JsonValue:
    if not (isinstance(own, dict) and "from" in own):
        return own
    with document.blame():
        try:
            path = parse(_Named, {"file": own["from"]}, document.origin).file
        except InputError as error:
            raise InputError(error.cause, (*place, "from")) from None
    fitted = read_fitted(path).as_market()
    market: JsonObject = fitted | {key: value for key, value in own.items() if key != "from"}
    if isinstance(chosen := own.get("products"), list):
        known = {product["id"]: product for product in fitted["products"]}
        products = []
        for position, entry in enumerate(chosen):
            with document.blame(), within(*place, "products", position):
                products.append(_product(entry, known))
        market["products"] = products
    return market


def _product(entry: JsonValue, known: dict[str, JsonObject]) -> JsonValue:
    """A fitted product, named alone or with changes; or one that the study describes by itself."""
    own: JsonObject = entry if isinstance(entry, dict) else {"id": entry}
    if (fitted := known.get(str(own.get("id")))) is None:
        if set(own) == {"id"}:
            raise InputError(unknown("fitted product", own["id"], known))
        return own
    if "demand" in own:
        return {"hours": fitted["hours"], **own}
    below, above = fitted["background"], own.get("background")
    if isinstance(below, dict) and isinstance(above, dict) and set(above) <= set(below):
        return fitted | own | {"background": below | above}
    return fitted | own
