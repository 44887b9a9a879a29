# The lesson is supply reduction: a large seller gains by leaving before the price reaches its cost.
# This file gives the game away, so keep it from the class.
#
#   price                       65   60   55    50     45   40   35
#   the rivals offer           100   90   70    55     50   45   35
#   the most lots that stop it   0   10   30    45     50   55   60
#   the profit on them           0  400  950  1,050   850  600  300
#
# Offering every lot that covers its cost stops the clock at 35 with 40 lots, and earns 400.
# The model holds back too much: it stops the clock at 55, and earns 950.
version: 1
title: "Classroom: when do you stop the clock?"
market:
  kind: clock
  products: [{id: energy, demand: 100, start_price: 90}]
  decrement: 5
  tick: 1
  disclose: excess
  publish: [demand]
  round_seconds: 60
  on_silence: repeat
seats:
  - id: you
    eligibility: 60
    human: true
    strategy: curve
    params: {steps: {energy: [[20, 20], [30, 30], [60, 40], [65, 50], [70, 60]]}}
    brief:
      # No rule and no number: the page tells those from the study, so they stay true when it is changed.
      note: &note >-
        You run a power company, and your rivals want the same buyers. Earn as much as you can.
        Is it better to sell many lots cheaply, or to give some up and stop the clock early?
      cost: {energy: [[20, 20], [40, 30], [60, 40]]}
  - id: river
    eligibility: 45
    strategy: curve
    params: {steps: {energy: [[15, 25], [40, 30], [55, 35], [65, 45]]}}
    brief: {note: *note}
  - id: coast
    eligibility: 45
    strategy: curve
    params: {steps: {energy: [[35, 10], [40, 15], [50, 20], [60, 35], [80, 45]]}}
    brief: {note: *note}
  - id: valley
    eligibility: 40
    strategy: curve
    params: {steps: {energy: [[45, 5], [55, 15], [60, 20], [70, 30], [85, 40]]}}
    brief: {note: *note}
