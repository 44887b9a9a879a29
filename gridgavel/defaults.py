"""Names that the commands share. This module imports nothing heavy, since `--help` shows them."""

from pathlib import Path

STORE = Path("gridgavel-data/auctions.db")
TOKEN_FILE_NAME = "host.token"
STUDY_FILE = "study.yaml"
REPORT_FILE = "report.html"
CALLER_TOKEN_VARIABLE = "GRIDGAVEL_CALLER_TOKEN"
PUBLIC_URL_VARIABLE = "GRIDGAVEL_PUBLIC_URL"
SEAT_TOKENS_VARIABLE = "GRIDGAVEL_SEAT_TOKENS"
RESULT_WAIT_SECONDS = 120


def games_folder(store: Path) -> Path:
    """Where the console keeps its games."""
    return store.resolve().with_name(f"{store.stem}-games")
