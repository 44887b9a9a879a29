import pytest
from pydantic import Field

from docs.reference.write import Page, Section, pages
from gridgavel_shared.settings import Lots, Number, Settings


@pytest.fixture(scope="module")
def reference():
    return pages()


def test_the_reference_is_that_of_the_models(reference):
    stale = [path.name for path, page in reference.items() if path.read_text(encoding="utf-8") != page.text]
    assert not stale, "run `make schemas`"


def test_every_key_has_a_meaning(reference):
    assert [key for page in reference.values() for key in page.undescribed] == []


class CoalPlant(Settings):
    capacity: Number = Field(gt=0, le=2000)
    """MW."""


class Company(Settings):
    plants: tuple[CoalPlant, ...] = Field(min_length=2)
    """Its own."""
    lots: Lots = Field(default=10, le=1000)


def test_a_row_has_the_type_limits_default_and_meaning_and_a_mapping_has_its_own_table():
    page = Page("# Title", [Section("Company", Company)])
    assert [line for line in page.text.splitlines() if line.startswith(("| `", "##"))] == [
        "## Company",
        "| `plants` | list of [coal plant](#coal-plant), 2 entries or more | required | Its own. |",
        "| `lots` | integer 0 to 1,000 | `10` |  |",
        "### Coal plant",
        "| `capacity` | number > 0 and ≤ 2,000 | required | MW. |",
    ]
    assert page.undescribed == ["Company.lots"]


class Plant(Settings):
    capacity: float
    """MW."""
    node: str
    """Where it stands."""
    cost: float
    """Per MWh."""


class Turbine(Plant):
    ramp: float
    """MW per hour."""


def test_keys_that_an_earlier_page_explains_are_named_with_a_link_to_it():
    earlier = {}
    Page("# First", [Section("Plant", Plant)], "first.md", earlier)
    text = Page("# Second", [Section("Turbine", Turbine)], "second.md", earlier).text
    assert "It takes `capacity`, `node`, `cost`, as in [Plant (first)](first.md#plant)." in text
    assert [line for line in text.splitlines() if line.startswith("| `")] == [
        "| `ramp` | number | required | MW per hour. |"
    ]
