# On day 1 coal makes 80 MW at 20. On day 2 it makes 100, and gas 30 at a price of 30.
# Alpha gets 1,600 + 3,000, and beta 900.
market: {kind: pool, periods: 1, days: 2, sequence: consecutive, demand: [80, 130], gap: 0}
seats:
  - {id: alpha, strategy: cost, units: [{id: coal, max_output: 100, cost: {blocks: [[100, 20]]}}]}
  - {id: beta, strategy: cost, units: [{id: gas, max_output: 100, cost: {blocks: [[100, 30]]}}]}
