import shutil
from pathlib import Path

import pytest


@pytest.fixture
def moody(tmp_path):
    """A study in which the price is the seat's `price`, plus the square of the seed."""
    (folder := tmp_path / "study").mkdir()
    shutil.copy(Path(__file__).with_name("moody.py"), folder)
    (folder / "study.yaml").write_text(f"""
        market: {{kind: sealed, products: [{{id: e, demand: 5}}]}}
        seats:
          - id: a
            capacity: 10
            strategy: moody.py:Moody
            params: {{diary: '{tmp_path / "diary"}'}}
            brief: {{cost: 4}}
        sweep:
          seeds: 3
          vary: {{seats.a.params.price: [10, 20]}}
        """)
    return folder / "study.yaml"
