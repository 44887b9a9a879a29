"""A Vickrey auction for capacity: each seller is paid what the buyer would have spent to replace it."""

from pathlib import Path

CASE = Path(__file__).with_name("case")
