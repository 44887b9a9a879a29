market: sealed
seats:
  - id: thermal
    strategy: cost
    params:
      cost: {reserve: 0.5, spot: [[120, 12], [80, 26]]}
      quantity: {reserve: 40}
