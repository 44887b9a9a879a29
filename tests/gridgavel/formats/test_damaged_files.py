"""Every reader is given damaged copies of a sound file. Scenario files have their own such test."""

import json
import random
import re
from contextlib import suppress

import pytest

from gridgavel import InputError, clear
from gridgavel.analysis.equilibria.files import read_payoffs
from gridgavel.formats.histories import read_history
from gridgavel.formats.importers import read_system
from gridgavel.study.file import load_study
from gridgavel.tools.self_schedule.price_series import read_price_table
from gridgavel_bidder.strategies.clock.script_table import read_scripts
from gridgavel_shared.prices.fitted import read_fitted
from gridgavel_shared.series import SeriesFile
from tests.gridgavel.small_systems import TRIANGLE, thermal

COPIES = 150
PATCHES = [
    *("", "0", "-1", "25", "1.500", "1/0", "5e-324", "1e12", "1e999", "9" * 5000, "NaN", "-Inf", "null"),
    *("[]", "{}", "*a", "&a ", "<<: ", "!!int ", '"\\ud800"', "...", "%{\n", "sep=;\n", "24:00"),
    *("2024-03-31", "2024-10-27", "9999-12-31", *"\n\t ,;\"'-.:[]{}(%#=\\²\xa0\x85\0"),
]

ORDERS = "seat,product,side,price,quantity\na,h1,sell,30.5,60\nb,h1,buy,90,50\n"
OMIE = """OMIE;;

Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;Ofertada (O)/Casada (C);
1;02/01/2009;MI;;C;3.922,0;18,030;O;
1;02/01/2009;MI;;V;1.443,8;4,994;O;
*
"""
PGLIB_UC = json.dumps({"time_periods": 1, "demand": [50], "thermal_generators": {"a": thermal(20, 90, 10)}})
SYSTEM = """market:
  periods: 2
  demand_profile: {shape: [0.5, 1], fixed: 80}
units:
  - {id: 007, max_output: 90, cost: {blocks: [[90, 20]]}}
"""
STUDY = """market: {kind: clock, products: [{id: 2005, demand: 100, start_price: 90}], decrement: 10}
seats:
  - &a {id: NO, eligibility: 60, strategy: threshold, brief: {cost: 50}}
  - {<<: *a, id: b}
"""
SPOT = "date,hour,price\n2024-03-31,1,7\n2024-03-31,2,-3.5\n2024-04-01,1,-\n"
ENTSOE = 'MTU (CET),Price\n"27.10.2024 02:00 - 27.10.2024 02:30",7\n"27.10.2024 02:30 - 27.10.2024 03:00",8\n'
RESERVE = "date;product;lowest;marginal\n13.05.2024;POS_00_04;3,5;9\n14.05.2024;NEG_00_04;4;8\n"
SERIES = "scenario,time,price\na,2024-05-13 00:00,7\na,2024-05-13 00:30,8\n"
SCRIPT = "seat,round,base,exit price base\na,1,70,\na,2,9,98.5\n"
PAYOFFS = "A,B,payoff A,payoff B,error A\nlow,low,2,1,0\nlow,high,0,-0.5,0.1\n"
NFG_PAYOFFS = 'NFG 1 R "game" { "A" "B" } { 2 1 }\n2 1/3 0 -0.5\n'
NFG_OUTCOMES = 'NFG 1 R "" { "A" "B" } { { "x" "y" } { "z" } }\n{ { "" 2, 1/3 } }\n1 0\n'
FITTED = (
    '{"products": [{"id": "a", "hours": [1], '
    '"background": {"distribution": "lognormal", "mean": 5, "sd": 1}}]}'
)


def of_table(read):
    return lambda path: read(SeriesFile(file=path))


READERS = {
    "orders": (ORDERS, clear),
    "omie": (OMIE, clear),
    "matpower": (TRIANGLE, lambda path: read_system(path).rules),
    "pglib-uc": (PGLIB_UC, lambda path: read_system(path).rules),
    "system": (SYSTEM, read_system),
    "study": (STUDY, lambda path: load_study(path).check()),
    "spot": (SPOT, of_table(read_history)),
    "entsoe": (ENTSOE, of_table(read_history)),
    "reserve": (RESERVE, of_table(read_history)),
    "series": (SERIES, of_table(read_price_table)),
    "script": (SCRIPT, of_table(read_scripts)),
    "payoffs": (PAYOFFS, read_payoffs),
    "nfg-payoffs": (NFG_PAYOFFS, read_payoffs),
    "nfg-outcomes": (NFG_OUTCOMES, read_payoffs),
    "fitted": (FITTED, read_fitted),
}


def damaged(text, draw):
    """With a word replaced, a stretch overwritten, or a line repeated."""
    start, end = draw.choice([word.span() for word in re.finditer(r"[\w.-]+|\Z", text)])
    if (chance := draw.random()) < 0.1:
        return text + draw.choice(text.split("\n")) + "\n"
    if chance < 0.4:
        start = draw.randint(0, len(text))
        end = start + draw.choice([0, 1, 20, len(text)])
    return text[:start] + draw.choice(PATCHES) + text[end:]


@pytest.mark.parametrize("kind", READERS)
def test_a_damaged_file_is_read_or_gives_an_input_error(tmp_path, kind):
    (sound, read), path, draw = READERS[kind], tmp_path / "file", random.Random(kind)
    path.write_text(sound, encoding="utf-8")
    read(path)
    for copy in range(COPIES):
        text = damaged(sound, draw)
        path.write_text(damaged(text, draw) if copy % 2 else text, encoding="utf-8")
        with suppress(InputError):
            read(path)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("fitted", FITTED.replace("5", "5" * 5000), "a number that is too long"),
        ("fitted", FITTED.replace('"sd"', '"mean": 6, "sd"'), "the key 'mean' stands twice"),
        ("payoffs", ",".join(f"payoff p{n}" for n in range(5000)) + "\n1", "the limit is 30 players"),
        (
            "system",
            SYSTEM.replace("0.5, 1], fixed: 80", "1," * 500 + f"], blocks: [{'[1, 1],' * 100}], nodes: NODES")
            .replace("NODES", str(dict.fromkeys(range(100), 1)))
            .replace("periods: 2", "network: {}"),
            "over the limit of 5,000,000",
        ),
    ],
    ids=["long number", "repeated key", "many players", "vast profile"],
)
def test_what_would_be_lost_or_take_too_long_is_refused(tmp_path, kind, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        READERS[kind][1](tmp_path / "file")
