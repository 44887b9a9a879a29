# The game of de la Torre, Contreras and Conejo, "Finding Multiperiod Nash Equilibria in Pool-Based Electricity
# Markets", section IV. Each company caps its energy in hours 1 to 8 at 90 or 110% of its output after the 80
# iterations of the case de-la-torre, and in hours 9 to 24 at 90, 100 or 110%. Each of the 216 cells is one
# clearing. The paper does not say which offers were cleared. Assumed: every unit is offered in full, at cost.
#
# `gridgavel sweep de-la-torre-game` fills the payoff table. payoffs.csv, beside this file, is what it computed.
# `gridgavel run de-la-torre-game` clears the day once, with no caps.
# `python -m gridgavel.papers.capped_game RUN [STUDY]` writes the `sweep` block from a run of de-la-torre.
version: 1
title: Three companies choose their energy caps, in 216 clearings (de la Torre and others)
market:
  kind: pool
  system: ../de-la-torre/system.yaml
  gap: 0.001
  round_seconds: 300
seats:
  - {id: E1, units: ["E1-*"], strategy: cost, params: {caps_withhold: true}}
  - {id: E2, units: ["E2-*"], strategy: cost, params: {caps_withhold: true}}
  - {id: E3, units: ["E3-*"], strategy: cost, params: {caps_withhold: true}}
sweep:
  players:
    "E1": # made 14,761.0 MWh in the morning and 43,038.3 in the evening
      low-low:
        params.energy_caps: [{first: 1, last: 8, energy: 13284.9}, {first: 9, last: 24, energy: 38734.5}]
      low-mid:
        params.energy_caps: [{first: 1, last: 8, energy: 13284.9}, {first: 9, last: 24, energy: 43038.3}]
      low-high:
        params.energy_caps: [{first: 1, last: 8, energy: 13284.9}, {first: 9, last: 24, energy: 47342.1}]
      high-low:
        params.energy_caps: [{first: 1, last: 8, energy: 16237.1}, {first: 9, last: 24, energy: 38734.5}]
      high-mid:
        params.energy_caps: [{first: 1, last: 8, energy: 16237.1}, {first: 9, last: 24, energy: 43038.3}]
      high-high:
        params.energy_caps: [{first: 1, last: 8, energy: 16237.1}, {first: 9, last: 24, energy: 47342.1}]
    "E2": # made 7,254.7 MWh in the morning and 17,855.3 in the evening
      low-low:
        params.energy_caps: [{first: 1, last: 8, energy: 6529.2}, {first: 9, last: 24, energy: 16069.8}]
      low-mid:
        params.energy_caps: [{first: 1, last: 8, energy: 6529.2}, {first: 9, last: 24, energy: 17855.3}]
      low-high:
        params.energy_caps: [{first: 1, last: 8, energy: 6529.2}, {first: 9, last: 24, energy: 19640.8}]
      high-low:
        params.energy_caps: [{first: 1, last: 8, energy: 7980.2}, {first: 9, last: 24, energy: 16069.8}]
      high-mid:
        params.energy_caps: [{first: 1, last: 8, energy: 7980.2}, {first: 9, last: 24, energy: 17855.3}]
      high-high:
        params.energy_caps: [{first: 1, last: 8, energy: 7980.2}, {first: 9, last: 24, energy: 19640.8}]
    "E3": # made 13,158.3 MWh in the morning and 33,486.4 in the evening
      low-low:
        params.energy_caps: [{first: 1, last: 8, energy: 11842.5}, {first: 9, last: 24, energy: 30137.8}]
      low-mid:
        params.energy_caps: [{first: 1, last: 8, energy: 11842.5}, {first: 9, last: 24, energy: 33486.4}]
      low-high:
        params.energy_caps: [{first: 1, last: 8, energy: 11842.5}, {first: 9, last: 24, energy: 36835.1}]
      high-low:
        params.energy_caps: [{first: 1, last: 8, energy: 14474.1}, {first: 9, last: 24, energy: 30137.8}]
      high-mid:
        params.energy_caps: [{first: 1, last: 8, energy: 14474.1}, {first: 9, last: 24, energy: 33486.4}]
      high-high:
        params.energy_caps: [{first: 1, last: 8, energy: 14474.1}, {first: 9, last: 24, energy: 36835.1}]
