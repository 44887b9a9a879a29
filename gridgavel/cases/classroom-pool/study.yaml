# The lesson is market power under a uniform price: giving up some sales raises the price of all the rest.
# This file gives the game away, so keep it from the class.
#
# The rivals' offers reach 300 MW at 10, 400 at 25, 500 at 40, 600 at 50, 700 at 70 and 900 at 100.
# On the evening of day 3 the demand is 850 MW. With both plants at cost the price is 50, and they earn
# 8 x (200 x 30 + 100 x 20) = 64,000. With gas priced out it is 70, and coal alone earns 8 x 200 x 50 = 80,000.
# The model asks 19 above cost, just under the rivals' steps at 40 and 50, and never prices its gas out.
# For a much harder model, give the seat `strategy: price_maker` and no params.
version: 1
title: "Classroom: what will you offer the pool?"
market:
  kind: pool
  periods: 3
  period_hours: 8
  days: 5
  sequence: consecutive
  demand: [
    350, 550, 650,
    350, 550, 750,
    450, 650, 850,
    250, 450, 550,
    450, 750, 850,
  ]
  pricing: marginal
  value_of_lost_load: 500
  gap: 0
  round_seconds: 120
  on_silence: repeat
seats:
  - id: you
    human: true
    strategy: markup
    params: {energy: {absolute: 19}}
    units:
      - {id: coal, max_output: 200, cost: {blocks: [[200, 20]]}}
      - {id: gas, max_output: 100, cost: {blocks: [[100, 30]], start_up_price: 2000}}
    brief:
      # No rule and no number: the page tells those from the study, so they stay true when it is changed.
      note: &note >-
        You own power plants, and so do your rivals. Earn as much as you can. Asking more than your cost
        may lose you sales, but what does it do to your earnings on the rest?
  - id: north
    strategy: cost
    units:
      - {id: nuclear, max_output: 300, cost: {blocks: [[300, 10]]}}
      - {id: oil, max_output: 300, cost: {blocks: [[100, 70], [200, 100]]}}
    brief: {note: *note}
  - id: south
    strategy: cost
    units:
      - {id: lignite, max_output: 100, cost: {blocks: [[100, 25]]}}
      - {id: turbines, max_output: 200, cost: {blocks: [[100, 40], [100, 50]]}}
    brief: {note: *note}
