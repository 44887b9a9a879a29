# One hour, a demand of 125 MW, and four prices for the same schedule. Try each: --set market.pricing=RULE
#
# Base cannot meet the demand alone, so the peaker starts and runs at its minimum of 50 MW, and base makes
# the other 75. That costs 75 x 20 + 50 x 30 + 1,000 = 4,000.
#
#   rule           price  why                                                 base gets      peaker gets
#   marginal         20   one more MW would come from base                    1,500          1,000 + 1,500
#   last_accepted    30   the dearest block accepted is the peaker's          2,250          1,500
#   pay_as_bid       32   the average, 4,000 / 125                            1,500          2,500
#   convex_hull      40   the peaker's average at full output, 4,000 / 100    3,000 + 500    2,000 + 500
#
# A second figure is a side payment. At 20, it makes the peaker whole for its offered cost of 2,500. At 40,
# it is lost opportunity: base would earn 25 x (40 - 20) more at full output, and the peaker would rather be
# off than lose 500. The two add up to the duality gap: 4,000 less the 100 x 20 + 25 x 40 of a market in
# which the peaker could be started in part.
version: 1
title: Two units and one hour, with four prices to work by hand
market:
  kind: pool
  periods: 1
  demand: 125
  pricing: marginal
  gap: 0
  round_seconds: 30
seats:
  - id: base
    strategy: cost
    units:
      - {id: coal, max_output: 100, cost: {blocks: [[100, 20]]}}
  - id: peaker
    strategy: cost
    units:
      - {id: gas, min_output: 50, max_output: 100, cost: {blocks: [[100, 30]], start_up_price: 1000}}
