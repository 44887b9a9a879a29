"""Forward contracts, which are settled against the spot price."""

from typing import TYPE_CHECKING

from gridgavel_shared.settings import Number, Settings

if TYPE_CHECKING:
    from gridgavel_shared.arrays import Floats


class Contract(Settings):
    """Energy that is sold or bought ahead at a fixed price."""

    quantity: Number
    """Average MW sold. A negative quantity is bought."""
    price: Number
    """Per MWh."""

    def spot_profit(self, spot: "Floats") -> "Floats":
        """The hourly settlement at these prices: what the holder receives, or if negative pays."""
        return self.quantity * (self.price - spot)
