# Beta leaves in round 4, at 70, where alpha sells its 60 lots for 4,200.
market:
  kind: clock
  products: [{id: base, demand: 100, start_price: 100}]
  decrement: 10
seats:
  - {id: alpha, eligibility: 60, strategy: threshold, brief: {cost: 50}}
  - {id: beta, eligibility: 60, strategy: threshold, brief: {cost: 75}}
