# Five made-up sellers learn a mark-up of 0 to 100% on their costs. At cost, the price would be 30.
# The case learners-uniform differs only in its pricing. One run is one path: try several with --seed.
version: 1
title: Five Roth-Erev learners under pay-as-bid
market:
  kind: sealed
  days: 300
  pricing: pay_as_bid
  products: [{id: energy, demand: 250}]
seats:
  - {id: s1, capacity: 100, strategy: roth_erev, brief: {cost: 20}}
  - {id: s2, capacity: 100, strategy: roth_erev, brief: {cost: 25}}
  - {id: s3, capacity: 100, strategy: roth_erev, brief: {cost: 30}}
  - {id: s4, capacity: 100, strategy: roth_erev, brief: {cost: 35}}
  - {id: s5, capacity: 100, strategy: roth_erev, brief: {cost: 40}}
