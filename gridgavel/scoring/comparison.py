"""A person's play beside their model's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gridgavel.scoring.scorer import Score


@dataclass(frozen=True)
class Treatment:
    """In how many rounds of a replay each source bid for a seat that no model had played."""

    seat: str
    repeated: int = 0
    by_model: int = 0
    by_default: int = 0


@dataclass(frozen=True)
class Comparison:
    seat: str
    strategy: str
    person: Score
    model: Score
    others: str
    """How the other seats' bids were treated in the replay, in plain words."""
    prices: Mapping[str, float | None] = field(default_factory=dict)
    """By product, as the auction was played."""
    model_prices: Mapping[str, float | None] = field(default_factory=dict)
    """By product, in the replay."""
    treatments: tuple[Treatment, ...] = ()

    @property
    def lead(self) -> float:
        """The person's profit less the model's."""
        return self.person.profit - self.model.profit

    @property
    def verdict(self) -> str:
        if abs(self.lead) < 0.005:
            return "You earned the same as the model."
        amount = f"{abs(self.lead):,.2f}".removesuffix(".00")
        return f"You earned {amount} {'more' if self.lead > 0 else 'less'} than the model."
