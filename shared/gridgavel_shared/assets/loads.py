"""Loads: the assets that consume energy."""

from gridgavel_shared.settings import Name, Settings


class Load(Settings):
    """A place at which a seat buys."""

    id: Name
    """Unique across the study."""
    node: Name | None = None
    """Needed where there is a network."""
