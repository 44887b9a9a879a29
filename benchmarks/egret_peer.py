"""Clear a pglib-uc file with Egret's default, tight model on HiGHS. It runs in Egret's own environment.

Usage: `python egret_peer.py FILE GAP`. The last line of output is JSON. Imports are not timed.
"""

import json
import sys
import time

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs

wall, cpu = time.perf_counter(), time.process_time()
model = create_tight_unit_commitment_model(create_ModelData(sys.argv[1]))
highs = Highs()
highs.config.mip_gap = float(sys.argv[2])
highs.highs_options = {"threads": 1}
highs.set_instance(model)
building = time.process_time() - cpu
found = highs.solve(model)
times = {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu, "building": building}
print(json.dumps({**times, "cost": found.best_feasible_objective, "bound": found.best_objective_bound}))
