# spot.json is fitted when a release is recorded.
market: {kind: sealed, from: spot.json}
seats:
  - id: alpha
    capacity: 100
    strategy: sequential
    params: {plants: [{id: coal, capacity: 100, fuel_curve: [0, 2, 0.001], fuel_price: 10}]}
