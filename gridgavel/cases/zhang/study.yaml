# The example of Zhang, Wu and Chen, "Multi-market Bidding Strategy of Power Suppliers in China".
#
# From the paper: the generators (Table I), their spot quantities (Table II), the demand of 250 MW, the expected
# price of 15, rivals' prices uniform from 9 to 21, and the reserve demand and the share called (Table III).
# Assumed, as the paper gives none: the band of 0.2. Its printed bids do not follow from its equations, so
# these differ from them; docs/reference/papers.md says why.
version: 1
title: Zhang's three generators, in a spot market with a validity band and then for reserve
market:
  kind: sealed
  markets:
    - id: spot
      band: 0.2
      products: [{id: energy, hours: 1, demand: 250}]
    - id: reserve
      products: [{id: spinning, hours: 1, demand: {intercept: 25, slope: 0.02}}]
seats:
  - id: g1
    capacity: 200
    strategy: order_statistics
    params:
      linear: 3.5
      quadratic: 0.05
      min_output: 50
      max_output: 200
      quantity: 111.87
      rival_prices: {low: 9, high: 21}
      expected_price: 15
      called: 0.32
      rivals:
        - {linear: 4, quadratic: 0.04, min_output: 50, max_output: 150, quantity: 128.96}
        - {linear: 5, quadratic: 0.03, min_output: 50, max_output: 150, quantity: 141.87}
  - id: g2
    capacity: 150
    strategy: order_statistics
    params:
      linear: 4
      quadratic: 0.04
      min_output: 50
      max_output: 150
      quantity: 128.96
      rival_prices: {low: 9, high: 21}
      expected_price: 15
      called: 0.32
      rivals:
        - {linear: 3.5, quadratic: 0.05, min_output: 50, max_output: 200, quantity: 111.87}
        - {linear: 5, quadratic: 0.03, min_output: 50, max_output: 150, quantity: 141.87}
  - id: g3
    capacity: 150
    strategy: order_statistics
    params:
      linear: 5
      quadratic: 0.03
      min_output: 50
      max_output: 150
      quantity: 141.87
      rival_prices: {low: 9, high: 21}
      expected_price: 15
      called: 0.32
      rivals:
        - {linear: 3.5, quadratic: 0.05, min_output: 50, max_output: 200, quantity: 111.87}
        - {linear: 4, quadratic: 0.04, min_output: 50, max_output: 150, quantity: 128.96}
