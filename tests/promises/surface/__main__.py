"""Print surfaces as the code has them today: `python -m tests.promises.surface [NAME...]`."""

import sys

from tests.promises.surface import SURFACES, today
from tests.promises.surface.snapshots import dump

for name in sys.argv[1:] or SURFACES:
    print(dump(today(name)), end="")
