# Two risk-averse hydro companies. The scenarios are 200 of 120 months, drawn by
# gridgavel.papers.hydrothermal.HydroThermal().table(seed=7). Put your own file in their place.
market: clock
seats:
  - id: river
    strategy: wsc
    params:
      scenarios: scenarios.csv
      plants: [{generation: {file: scenarios.csv, column: hydro}, scale: 900}]
      risk: {attitude: utility, target_price: 80}
  - id: lake
    strategy: wsc
    params:
      scenarios: scenarios.csv
      firm_energy: 700
      plants: [{generation: {file: scenarios.csv, column: hydro}, scale: 700}]
      contracts: [{quantity: 200, price: 70, start: 2005-01, end: 2014-12}]
      risk: {attitude: cvar}
