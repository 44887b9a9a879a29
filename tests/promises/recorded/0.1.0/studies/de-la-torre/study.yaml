# The iteration of de la Torre, Contreras and Conejo, "Finding Multiperiod Nash Equilibria in Pool-Based
# Electricity Markets", section III-D. On day 1 all offer at cost (the paper's step 0). On each of the 80
# repetitions, each company answers the curves of the day before. Prices do not settle: read their range.
# The system file says what is the paper's and what is assumed.
#
# For cost bidding alone: --set market.days=1
version: 1
title: Three price makers with 50 units on 73 nodes, with losses (de la Torre and others)
market:
  kind: pool
  system: system.yaml
  days: 81
  gap: 0.001
  round_seconds: 300
seats:
  - {id: E1, units: ["E1-*"], strategy: price_maker}
  - {id: E2, units: ["E2-*"], strategy: price_maker}
  - {id: E3, units: ["E3-*"], strategy: price_maker}
