# Three hours, in which every seat bids its true costs. The north has 200 MW of hydro at 10, and the south
# 200 MW of gas at 50. The border carries 60 MW. The smelter in the south buys 20 MW at up to 100.
#
#   hour  demand, north  south with smelter  flow south  hydro  gas  price, north  south
#     1        50               40               40        90     0       10         10   the border has room
#     2        50              100               60       110    40       10         50   it is full
#     3        50              140               60       110    80       10         50   it is full
#
# Coal runs whole or not at all, so it bids a block: 50 MW in hours 2 and 3, at 35. At prices of 50 it would
# earn 100 x 15 = 1,500. But with it, hour 2 would need no gas and only 50 MW from the north, and the price
# would fall to 10. Its mean price would be 30, a loss. So it is rejected, "paradoxically".
#
# Hydro and gas sell at their cost, and earn nothing. The smelter gains 20 x (90 + 50 + 50) = 3,800. The
# congestion rent is 2 x 60 x (50 - 10) = 4,800, and buyers pay 150 x 10 + 40 x 10 + 240 x 50 = 13,900.
#
# Try --set seats.coal.params.plants.0.cost=25: the block is accepted, and earns 100 x (30 - 25) = 500.
version: 1
title: Two zones, a border and a block, small enough to check by hand
market:
  kind: exchange
  periods: 3
  zones:
    - {id: north, demand: 50}
    - {id: south, demand: [20, 80, 120]}
  borders:
    - {from: north, to: south, capacity: 60}
    - {from: south, to: north, capacity: 60}
  price_cap: 200
  round_seconds: 30
seats:
  - {id: hydro, zone: north, capacity: 200, strategy: cost, params: {cost: 10}}
  - {id: gas, zone: south, capacity: 200, strategy: cost, params: {cost: 50}}
  - id: coal
    zone: south
    strategy: cost
    params:
      plants:
        - {id: coal, capacity: [0, 50, 50], cost: 35, whole: true}
  - {id: smelter, zone: south, strategy: cost, params: {values: [[20, 100]]}}
