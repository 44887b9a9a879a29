"""A person's play beside their model's."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from gridgavel.simulation.totals import Score
from gridgavel_shared.words import counted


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
        words = f"You earned {_against(self.lead)} the model."
        if any(each.value != each.profit for each in (self.person, self.model)):
            words += (
                f" Adjusted for risk, you earned {_against(self.person.value - self.model.value)} the model."
            )
        return f"{words} {self.person.warning}".rstrip()


def _against(lead: float) -> str:
    amount = f"{abs(lead):,.2f}".removesuffix(".00")
    return "the same as" if amount == "0" else f"{amount} {'more' if lead > 0 else 'less'} than"


def in_words(treatments: Sequence[Treatment], *, has_models: bool) -> str:
    """Says what bid for the other seats. It names no seat and no bid, so a person may read it."""
    sentences = ["The auction was replayed with the model in this seat."]
    if has_models:
        sentences.append("The other models responded to its bids.")
    if not treatments:
        sentences.append("No other person or outside program took part.")
    alike = Counter(replace(each, seat="") for each in treatments)
    sentences += (_sentence(treatment, seats) for treatment, seats in alike.items())
    if any(each.by_default for each in treatments):
        sentences.append("Default bids are weak rivals, so this may flatter the model.")
    return " ".join(sentences)


def _sentence(treatment: Treatment, seats: int) -> str:
    names = "one other bidder" if seats == 1 else f"{seats} other bidders"
    counts = {
        "their own model" if seats == 1 else "their own models": treatment.by_model,
        "the default bid": treatment.by_default,
    }
    then = " and ".join(
        f"{source} for {counted(count, 'round')}" for source, count in counts.items() if count
    )
    if not then:
        return f"The bids of {names} were repeated as they were made."
    if not treatment.repeated:
        return f"The bids of {names} did not fit the replay, which used {then}."
    return (
        f"The bids of {names} were repeated for {counted(treatment.repeated, 'round')}. "
        f"After that the replay differed from what they had seen, so it used {then}."
    )
