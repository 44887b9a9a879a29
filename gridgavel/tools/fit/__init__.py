"""Price distributions estimated from a history, after section 4.1 of Swider's paper."""

import datetime

from gridgavel.formats.histories import History, read_history
from gridgavel.tools.fit.backtest import run_backtest
from gridgavel.tools.fit.options import BacktestOptions, FitOptions
from gridgavel.tools.fit.product import fit_product
from gridgavel.tools.fit.result import Fit
from gridgavel_shared.errors import InputError
from gridgavel_shared.series import SeriesFile
from gridgavel_shared.settings import parse

__all__ = ["Fit", "fit"]


def fit(
    history: object,
    *,
    zone: str | None = None,
    direction: str | None = None,
    name: str | None = None,
    order: tuple[int, int] | None = None,
    distribution: str = "auto",
    volume: float | None = None,
    dumping: float | None = None,
    backtest: bool = False,
    quantity: float | None = None,
    cost: float | None = None,
    split: str | datetime.date | None = None,
    refit: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    column: str | None = None,
    timezone: str | None = None,
) -> Fit:
    """Fit each product of a price history. The options are `gridgavel fit`'s.

    `history` is a file, a data frame or a series. `order` is the ARMA model's `(p, q)`.
    Any of `quantity`, `cost`, `split` and `refit` asks for a back-test.
    """
    source = SeriesFile.from_flags(
        history, sheet=sheet, decimal=decimal, dates=dates, column=column, zone=zone, timezone=timezone
    )
    market = {"direction": direction, "name": name, "volume": volume}
    options = parse(FitOptions, market | {"order": order, "distribution": distribution, "dumping": dumping})
    asked = {"quantity": quantity, "cost": cost, "split": split, "refit": refit}
    testing = parse(BacktestOptions, {key: value for key, value in asked.items() if value is not None})
    past = _read(source, options)
    try:
        products = tuple(fit_product(each, past.last_day + 1, options) for each in past.products)
        test = run_backtest(past, options, testing) if backtest or testing.model_fields_set else None
    except InputError as error:
        raise InputError(f"{source.file}: {error}") from None
    return Fit(source.file, past, options, products, test)


def _read(source: SeriesFile, options: FitOptions) -> History:
    history = read_history(source, options.direction)
    if history.is_pay_as_bid and options.distribution != "auto":
        raise InputError(f"{source.file} holds prices of reserve, and --distribution is for spot prices")
    if not history.is_pay_as_bid and (options.volume or options.dumping):
        raise InputError(
            f"{source.file} holds uniform prices, and --volume and --dumping are for reserve paid as bid"
        )
    return history
