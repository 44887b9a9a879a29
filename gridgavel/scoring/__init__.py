"""What each seat truly earned, and what its model would have earned in a person's place."""

from gridgavel.scoring.comparison import Comparison, Treatment
from gridgavel.scoring.costs import SCORERS, briefed, check_series
from gridgavel.scoring.replay import can_compare, compare
from gridgavel.scoring.scorer import Score, Scorer, Trade
from gridgavel.scoring.scores import score, warnings_on

__all__ = [
    "SCORERS",
    "Comparison",
    "Score",
    "Scorer",
    "Trade",
    "Treatment",
    "briefed",
    "can_compare",
    "check_series",
    "compare",
    "score",
    "warnings_on",
]
