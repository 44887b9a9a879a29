"""What each seat truly earned, and what its model would have earned in a person's place."""

from gridgavel.scoring.comparison import Comparison, Treatment
from gridgavel.scoring.scorer import Score

__all__ = ["Comparison", "Score", "Treatment"]
