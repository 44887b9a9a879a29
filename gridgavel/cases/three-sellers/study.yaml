# Worked by hand:
#
#   round  price  alpha  beta  gamma  supply
#     1     60     50     40    30     120    above the demand of 80, so the price falls by 5
#     2     55     50     40    30     120
#     3     50     50     40    10     100    gamma keeps 30 lots only down to 55
#     4     45     50     40    10     100
#     5     40     50     25     0      75    at most the demand, and below the reserve price: stop
#
# Alpha sells 50 lots for 2,000 and beta 25 for 1,000. North takes three fifths of each, and south the rest.
version: 1
title: One product and three sellers, small enough to check by hand
market:
  kind: clock
  products:
    - {id: base, start_price: 60, reserve_price: 52, buyers: {north: 48, south: 32}}
  decrement: 5
seats:
  - {id: alpha, eligibility: 50, strategy: threshold, params: {cost: 30}}
  - {id: beta, eligibility: 40, strategy: curve, params: {steps: {base: [[35, 25], [43, 40]]}}}
  - {id: gamma, eligibility: 30, strategy: curve, params: {steps: {base: [[44, 10], [55, 30]]}}}
