market:
  kind: sealed
  days: 2
  products:
  - id: base
    demand: [50, 100]
seats:
- id: alpha
  capacity: 60
  strategy: cost
  brief: {cost: 20}
- id: beta
  capacity: 60
  strategy: cost
  brief: {cost: 35}
data_folder: /elsewhere/release/studies
