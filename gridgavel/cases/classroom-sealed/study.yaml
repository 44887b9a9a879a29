# The lesson is that under pay-as-bid nobody offers at cost: the skill is to guess the last accepted price.
# This file gives the game away, so keep it from the class.
#
# The rivals learn mark-ups of 10 to 40%, so their offers lie in 22-28, 33-42, 44-56, 50-63 and 55-70.
# Asking 32, 43, 49 or 54 for a demand of 200, 300, 400 or 500 MW always sells, and earns 24,800 in ten days.
# The model asks 47 whatever the demand, which is about the best single price. Offering at cost earns nothing.
version: 1
title: "Classroom: name your price"
market:
  kind: sealed
  days: 10
  pricing: pay_as_bid
  products: [{id: energy, demand: [300, 400, 200, 300, 500, 200, 400, 500, 300, 400]}]
  tick: 1
  quantity_tick: 1
  price_floor: 0
  price_cap: 100
  round_seconds: 60
  on_silence: repeat
seats:
  - id: you
    capacity: 100
    human: true
    strategy: markup
    params: {markup: {absolute: 27}}
    brief:
      # No rule and no number: the page tells those from the study, so they stay true when it is changed.
      note: &note >-
        You run a power plant, and your rivals want the same buyer. Earn as much as you can.
        How much can you ask and still sell? Does it pay to ask that much? Watch the demand.
      cost: 20
  - id: river
    capacity: 100
    strategy: roth_erev
    params: &learner {markups: [0.1, 0.2, 0.3, 0.4]}
    brief: {cost: 20, note: *note}
  - {id: coast, capacity: 100, strategy: roth_erev, params: *learner, brief: {cost: 30, note: *note}}
  - {id: valley, capacity: 100, strategy: roth_erev, params: *learner, brief: {cost: 40, note: *note}}
  - {id: hill, capacity: 100, strategy: roth_erev, params: *learner, brief: {cost: 45, note: *note}}
  - {id: harbour, capacity: 100, strategy: roth_erev, params: *learner, brief: {cost: 50, note: *note}}
