"""A published figure beside ours, and the check that earns each verdict."""

from dataclasses import asdict, dataclass, field
from typing import Literal

from gridgavel_shared.protocol.envelope import JsonObject

Verdict = Literal[
    "reproduced", "calibrated", "holds in kind", "not reproducible", "read back", "input", "failed"
]

_DUST = 1e-9


@dataclass(frozen=True)
class Printed:
    """A number as a paper prints it. Its last digit says how closely it can be matched."""

    text: str

    @property
    def value(self) -> float:
        return float(self.text.replace(",", ""))

    @property
    def decimals(self) -> int:
        return len(self.text.partition(".")[2])

    @property
    def rounding(self) -> float:
        return 0.5 / 10.0**self.decimals

    def is_near(self, ours: float, tolerance: float | None = None) -> bool:
        """By default, whether ours would be printed alike. NaN is near nothing."""
        return abs(ours - self.value) <= (self.rounding if tolerance is None else tolerance) + _DUST


@dataclass(frozen=True)
class Figure:
    """One published figure or statement, with ours and the verdict."""

    paper: str
    place: str
    name: str
    published: float | str
    """A number, or a statement in words."""
    ours: float | str
    verdict: Verdict
    why: str
    """What the tolerance rests on, or what stands in the way. The figures of one passage share it."""
    tolerance: float | None = None
    """Between two numbers, the largest difference that counts as agreement."""
    recomputed: float | None = None
    """What the paper's own inputs give, worked out apart from this code. Ours must round to it."""
    fault: str | None = None
    """With the verdict `failed`, what was expected."""
    shown: tuple[str, str] = field(default=("", ""), repr=False)
    """The published figure as it is printed, and ours to go beside it."""

    def to_json(self) -> JsonObject:
        return {key: value for key, value in asdict(self).items() if key != "shown"}


@dataclass(frozen=True)
class Passage:
    """A place in a paper. Each method claims a verdict, and gives `failed` unless its check passes."""

    paper: str
    place: str
    why: str

    def reproduced(
        self,
        name: str,
        published: str,
        ours: float,
        *,
        within: float | None = None,
        recomputed: str | None = None,
    ) -> Figure:
        """Ours is from the paper's inputs, and agrees: by default to the printed digits, a count exactly."""
        return self._numbers("reproduced", name, Printed(published), ours, within, recomputed)

    def read_back(self, name: str, published: str, ours: float) -> Figure:
        """Ours is looked up in our copy of another of the paper's tables, so it checks only that copy."""
        return self._numbers("read back", name, Printed(published), ours, None, None)

    def input(self, name: str, published: str, ours: float) -> Figure:
        """We took the figure from the paper, so it checks only that our data still have it."""
        return self._numbers("input", name, Printed(published), ours, None, None)

    def calibrated(self, name: str, published: str, ours: float, *, share: float) -> Figure:
        """Inputs that were never published were chosen so that ours lands within a share of the figure."""
        printed = Printed(published)
        return self._numbers("calibrated", name, printed, ours, share * printed.value, None)

    def in_kind(self, name: str, published: str, ours: float, *, within: float) -> Figure:
        """Ours agrees, but on another reading of the inputs than the printed one."""
        return self._numbers("holds in kind", name, Printed(published), ours, within, None)

    def not_reproducible(
        self, name: str, published: str, ours: float, *, recomputed: str | None = None
    ) -> Figure:
        """Ours differs by more than the printed digits. Should it agree after all, that holds in kind."""
        printed = Printed(published)
        verdict: Verdict = "holds in kind" if printed.is_near(ours) else "not reproducible"
        return self._numbers(verdict, name, printed, ours, None, recomputed, must_agree=False)

    def same(self, name: str, published: str, ours: str, verdict: Verdict = "reproduced") -> Figure:
        """A finding in words, such as a list of strategies, that must be the paper's to the letter."""
        return self.statement(name, published, ours, ours == published, verdict)

    def statement(
        self,
        name: str,
        published: str,
        ours: float | str,
        holds: bool,
        verdict: Verdict = "holds in kind",
        otherwise: Verdict = "failed",
    ) -> Figure:
        """What the paper says without a number, and what we find."""
        earned = verdict if holds else otherwise
        fault = f"the paper has {published}" if earned == "failed" else None
        shown = published, ours if isinstance(ours, str) else _digits(ours, 2)
        return Figure(
            self.paper, self.place, name, published, ours, earned, self.why, None, None, fault, shown
        )

    def _numbers(
        self,
        verdict: Verdict,
        name: str,
        printed: Printed,
        ours: float,
        within: float | None,
        recomputed: str | None,
        must_agree: bool = True,
    ) -> Figure:
        tolerance = within
        if tolerance is None:
            tolerance = 0 if isinstance(ours, int) else printed.rounding
        again = None if recomputed is None else Printed(recomputed)
        fault = None
        if must_agree and not printed.is_near(ours, tolerance):
            fault = f"it should be within {tolerance:.3g} of {printed.text}"
        elif again and not again.is_near(ours):
            fault = f"the paper's inputs give {again.text}"
        decimals = (again or printed).decimals
        if not again and round(ours, decimals) != round(ours, decimals + 1):
            decimals += 1
        return Figure(
            self.paper,
            self.place,
            name,
            published=printed.value,
            ours=ours,
            verdict="failed" if fault else verdict,
            why=self.why,
            tolerance=tolerance,
            recomputed=again.value if again else None,
            fault=fault,
            shown=(printed.text, _digits(ours, decimals)),
        )


def _digits(number: float, decimals: int) -> str:
    return f"{number:,}" if isinstance(number, int) else f"{number:,.{decimals}f}"
