title: Finished
market:
  kind: sealed
  days: 4
  pricing: pay_as_bid
  products:
  - {id: energy, demand: 100}
  round_seconds: 600
  on_silence: repeat
seats:
- id: you
  capacity: 100
  human: true
  strategy: markup
  params:
    markup: {absolute: 27}
  brief: {cost: 20}
- id: rival
  capacity: 100
  strategy: markup
  params:
    markup: {absolute: 70}
  brief: {cost: 20}
seed: 0
data_folder: /srv/class/gridgavel-data/auctions-games/dfecdc96/study
