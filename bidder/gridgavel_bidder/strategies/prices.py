"""How the strategies of the pool and of sealed markets come by their prices."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from gridgavel_shared.settings import MAX_MAGNITUDE, Mistake, Number, Settings


class PriceMarkup(Settings):
    """What is added to a price. A number alone is `relative`."""

    relative: Number = Field(default=0, ge=-1)
    """A share of the price's size: 0.1 turns 20 into 22, and -20 into -18."""
    absolute: Number = 0
    """In the price's own unit."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_share_alone(cls, data: Any) -> Any:
        return data if isinstance(data, dict | PriceMarkup) else {"relative": data}

    def of(self, price: float, least: float = -MAX_MAGNITUDE) -> float:
        raised = round(price + abs(price) * self.relative + self.absolute, 10)
        return min(max(raised, least), MAX_MAGNITUDE)


def _lowest_first(prices: tuple[float, float]) -> tuple[float, float]:
    if prices[0] > prices[1]:
        raise Mistake("write the lowest price first")
    return prices


PriceRange = Annotated[tuple[Number, Number], AfterValidator(_lowest_first)]
