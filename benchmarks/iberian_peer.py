"""The Iberian simulator in its own environment: `iberian_peer.py FOLDER DAY`. Imports are not timed."""

import json
import os
import sys
from pathlib import Path

import iberian_day_ahead_market_simulator as peer
import pandas as pd

folder, day = sys.argv[1:]
began = sum(os.times()[:4])  # with its child processes, in which it solves
cab = f"{folder}/CAB_{day}.1"
with Path(cab).open(encoding="latin-1") as lines:  # its own list of units lacks some of the day's
    zones = {line[15:22].strip(): "PT" if line[78:80] == " 2" else "ES" for line in lines}
prices = peer.run_iberian_day_ahead_market_simulator(
    det=f"{folder}/DET_{day}.1",
    cab=cab,
    capacidad_inter_pbc=f"{folder}/capacidad_inter_pbc_{day}.1",
    france_day_ahead_prices=peer.parse_price_france_from_entsoe_file(f"{folder}/ENTSOE_FR_{day}.csv"),
    participants_bidding_zones=pd.DataFrame(zones.items(), columns=["id_unidad", "cat_bidding_zone"]),
    solver_factory_type="highs",
)["clearing_prices"]
cpu = sum(os.times()[:4]) - began
by_zone = {
    zone: rows.float_cleared_price.round(2).tolist() for zone, rows in prices.groupby("cat_bidding_zone")
}
print("\n" + json.dumps({"cpu": cpu, "prices": by_zone}))
