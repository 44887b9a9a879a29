"""Print every benchmark, or those named, as a Markdown table: `python -m benchmarks [NAME...]`."""

import sys
from importlib import import_module

NAMES = (
    "commands",
    "wsc",
    "pool",
    "price_makers",
    "sealed",
    "exchange",
    "sequential",
    "people",
    "service",
    "kills",
    "memory",
    "sweeps",
    "nash",
    "torre",
)

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"unknown benchmark {name!r}; the choices are {', '.join(NAMES)}")
    print(f"\n## {name}\n\n| work | result |\n|---|---|")
    for row in import_module(f"benchmarks.{name}").measure():
        print(f"| {' | '.join(row)} |", flush=True)
