"""Write the protocol's OpenAPI and JSON Schema files into a folder."""

import json
import sys
from pathlib import Path

from gridgavel_auctioneer.routes import routes_alone
from gridgavel_auctioneer.routes.schemas import protocol_schema

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
for name, document in {"openapi.json": routes_alone().openapi(), "protocol.json": protocol_schema()}.items():
    (folder / name).write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
