market:
  kind: clock
  products:
  - {id: base, demand: 100, start_price: 100}
  decrement: 10
seats:
- id: alpha
  eligibility: 60
  strategy: threshold
  brief: {cost: 50}
- id: beta
  eligibility: 60
  strategy: threshold
  brief: {cost: 75}
data_folder: /elsewhere/release/studies
