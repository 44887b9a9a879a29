"""Random companies, and the same companies as the files and messages that the bidder takes."""

from dataclasses import replace

import numpy as np

from gridgavel_bidder.strategies import build_strategy
from gridgavel_bidder.strategies.clock.wsc.portfolio import Portfolio
from gridgavel_shared.protocol.clock import ClockAnnouncement
from gridgavel_shared.settings import Origin
from tests.bidder.wsc.printed_lp import Instance

TABLE_I = {
    "attitude": "utility",
    "breakpoints": [0.5, 0.7, 1.0],
    "slopes": [2.0, 1.5, 1.2, 1.0],
    "target_price": 70,
}
RISKS = {
    "year": {**TABLE_I, "period": "year"},
    "month": {**TABLE_I, "period": "month"},
    "neutral": {"attitude": "neutral"},
    "cvar": {"attitude": "cvar", "weight": 0.5, "level": 0.9},
}


def hydrology(rng, months, scenarios):
    """Spot prices and output per unit of firm energy. Dry spells last, raise the one and cut the other."""
    dryness = rng.normal(size=(months, scenarios))
    for month in range(1, months):
        dryness[month] = 0.95 * dryness[month - 1] + np.sqrt(1 - 0.95**2) * dryness[month]
    output = np.clip(1.02 - 0.1 * dryness + rng.normal(0, 0.02, dryness.shape), 0.5, 1.2)
    return np.clip(48 * np.exp(0.95 * dryness), 18, 500).round(2), output.round(4)


def paper_sized(risk, scenarios=200, months=120, seed=0):
    """A hydro company facing three overlapping products, like those of Brazil's 2004 auction."""
    spot, output = hydrology(np.random.default_rng(seed), months, scenarios)
    year = months // 10
    return Instance(
        first=(2005, 1),
        spot=spot,
        hydro=1000 * output,
        probabilities=np.full(scenarios, 1 / scenarios),
        windows=[(start * year, (start + 8) * year) for start in range(3)],
        prices=[66.0, 67.0, 68.0],
        eligibility=1000,
        firm_energy=1000,
        risk=risk,
        restricted=[0, 0, 0],
        contracts=[(400, 70, (0, year)), (200, 70, (year, 2 * year))],
    )


def random_instance(seed, risk):
    """Small, with every feature of the model, and often with repeated scenarios or products."""
    rng = np.random.default_rng(seed)
    months, scenarios, products = rng.integers(2, 40), rng.integers(1, 16), rng.integers(1, 6)
    firm = int(rng.choice([7, 100, 5000]))
    spot, output = hydrology(rng, months, scenarios)
    if rng.random() < 0.3:
        copies = rng.integers(0, (scenarios + 2) // 3, scenarios)
        spot, output = spot[:, copies], output[:, copies]
    if rng.random() < 0.2:
        output = np.ones_like(output)

    def window():
        start = int(rng.integers(0, months // 2))
        return start, int(rng.integers(start + 1, months + 1))

    def thermal():
        cost = np.where(np.arange(months) < rng.integers(months), *rng.integers(20, 150, 2))
        return 0.3 * firm, float(rng.choice([0, 0.1 * firm])), cost

    windows = [window() for _ in range(products)]
    prices = [round(float(spot[slice(*each)].mean() * rng.uniform(0.85, 1.1)), 2) for each in windows]
    if rng.random() < 0.3:
        windows[-1], prices[-1] = windows[0], prices[0]
    chances = (
        rng.integers(0, 5, scenarios) + np.eye(scenarios)[0] if rng.random() < 0.5 else np.ones(scenarios)
    )
    if risk["attitude"] == "cvar":
        risk = {
            **risk,
            "weight": float(rng.choice([0, 0.3, 1])),
            "level": float(rng.choice([0.5, 0.8, 0.95])),
        }
    return Instance(
        first=(2007, int(rng.integers(1, 13))),
        spot=spot,
        hydro=firm * output,
        probabilities=chances / chances.sum(),
        windows=windows,
        prices=prices,
        eligibility=int(firm * rng.choice([1, 1, 2])),
        firm_energy=firm,
        risk=risk,
        restricted=(rng.integers(0, firm // products + 1, products) * (rng.random(products) < 0.3)).tolist(),
        discount_rate=float(rng.choice([0, 0.1])),
        thermals=[thermal() for _ in range(rng.integers(3))],
        contracts=[
            (firm * rng.uniform(-0.2, 0.3), rng.uniform(40, 90), window()) for _ in range(rng.integers(3))
        ],
    )


def with_prices(instance, prices):
    return replace(instance, prices=list(prices))


def month_names(instance):
    return [f"{year}-{month:02d}" for year, month in instance.dates]


def strategy_for(instance, folder):
    """Write the instance's scenarios to the folder and build the bidder as a study would."""
    months = month_names(instance)
    path = folder / f"scenarios-{len(list(folder.iterdir()))}.csv"
    with path.open("w") as file:
        file.write("scenario,month,probability,price,generation\n")
        for scenario, chance in enumerate(instance.probabilities.tolist()):
            series = zip(months, instance.spot[:, scenario], instance.hydro[:, scenario], strict=True)
            file.writelines(f"{scenario},{month},{chance},{spot},{made}\n" for month, spot, made in series)
    thermals = [
        {"capacity": capacity, "must_run": must_run, "cost": dict(zip(months, cost.tolist(), strict=True))}
        for capacity, must_run, cost in instance.thermals
    ]
    params = {
        "scenarios": path.name,
        "firm_energy": instance.firm_energy,
        "plants": [{"generation": path.name}, *thermals],
        "contracts": [
            {"quantity": quantity, "price": price, "start": months[start], "end": months[stop - 1]}
            for quantity, price, (start, stop) in instance.contracts
        ],
        "discount_rate": instance.discount_rate,
        "risk": instance.risk,
    }
    return build_strategy("clock", "wsc", params, 0, Origin(folder))


def portfolio_for(instance, strategy):
    windows = [range(*window) for window in instance.windows]
    return Portfolio(strategy.company, strategy.params.risk, windows, instance.firm_energy)


def announcement_for(instance, previous_lots=None):
    months = month_names(instance)
    products = [
        {
            "id": f"p{position}",
            "price": instance.prices[position],
            "restricted_lots": instance.restricted[position],
            "previous_lots": previous_lots[position] if previous_lots else 0,
            "delivery": {"start": months[start], "end": months[stop - 1]},
        }
        for position, (start, stop) in enumerate(instance.windows)
    ]
    return announce(products, instance.eligibility)


def announce(products, eligibility, **more):
    default = {"lots": {product["id"]: product.get("restricted_lots", 0) for product in products}}
    envelope = {"auction": "a", "seat": "s", "round": 1, "seconds_left": 30, "default_bid": default}
    return ClockAnnouncement.model_validate(
        {**envelope, "products": products, "eligibility": eligibility, **more}
    )
