"""Store a small run of each market in today's format: `python -m tests.promises.stored_runs.make`.

Run it once when `STORE_VERSION` rises, and commit the new folder. The earlier ones are never made again,
since they stand for the runs that users have kept.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import gridgavel
from gridgavel.studies.documents import dump_document, load_document
from gridgavel_auctioneer.store import STORE_VERSION

HERE = Path(__file__).parent
KEPT = ("study.yaml", "run.json", "auction.db", "result.json", "bids.jsonl")


def make(study, folder):
    with tempfile.TemporaryDirectory() as scratch:
        run = gridgavel.run(study, out=Path(scratch, "run"))
        folder.mkdir(parents=True)
        for name in KEPT:
            shutil.copy(run.folder / name, folder)
    # A run names the place where it was made, which has no meaning in another checkout.
    copy, manifest = folder / "study.yaml", folder / "run.json"
    copy.write_text(dump_document(load_document(copy).data | {"data_folder": "."}))
    manifest.write_text(
        json.dumps(json.loads(manifest.read_text()) | {"source": study.name}, indent=2) + "\n"
    )


if __name__ == "__main__":
    if (version := HERE / f"v{STORE_VERSION}").exists():
        sys.exit(f"{version} exists already, and must stay as it was written")
    for study in sorted(HERE.glob("*.yaml")):
        make(study, version / study.stem)
