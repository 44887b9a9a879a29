market:
  kind: clock
  products:
  - {id: base, demand: 100, start_price: 100}
  decrement: 10
  round_seconds: 600
seats:
- id: alpha
  eligibility: 60
  human: true
  strategy: threshold
  params: {cost: 50}
- id: beta
  eligibility: 60
  strategy: threshold
  params: {cost: 75}
title: study
seed: 0
data_folder: /elsewhere/gridgavel-data/auctions-games/ee55c9d1/study
