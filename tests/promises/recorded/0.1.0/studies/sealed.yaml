# On day 1 alpha sells 50 MW at 20. On day 2 it sells 60, and beta 40 at a price of 35.
# Alpha gets 1,000 + 2,100, and beta 1,400.
market: {kind: sealed, days: 2, products: [{id: base, demand: [50, 100]}]}
seats:
  - {id: alpha, capacity: 60, strategy: cost, brief: {cost: 20}}
  - {id: beta, capacity: 60, strategy: cost, brief: {cost: 35}}
