market:
  kind: sealed
  products:
  - {id: base, demand: 50}
seats:
- id: alpha
  capacity: 60
  strategy: cost
  brief: {cost: 20}
- id: beta
  capacity: 60
  strategy: cost
  brief: {cost: 35}
sweep:
  vary:
    market.products.base.demand: [50, 100]
  seeds: 2
data_folder: /elsewhere/release/studies
