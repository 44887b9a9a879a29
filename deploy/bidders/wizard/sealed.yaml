market: sealed
seats:
  - id: merchant
    strategy: curve
    params:
      sell: {spot: [[50, 15], [50, 30]]}
