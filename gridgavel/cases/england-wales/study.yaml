# A small pool in the style of England and Wales, after Gross and Finlay, "Generation Supply Bidding in
# Perfectly Competitive Electricity Markets". As there, 39 hours are scheduled by the half hour and 24 are
# kept, offers are Willans lines (a no-load price and up to three slopes), a start costs more as a unit
# cools, spinning reserve covers the largest committed unit, and prices are the Lagrangian's multipliers.
#
# The unit `table-2` is the paper's. Its other units and its demand are not given: those here are made up,
# at about a tenth of the real pool's size and with costs like those of Table 2. Money is in pounds.
# No unit has ramp limits, as in the paper's model.
version: 1
title: A half-hourly pool with reserve and convex hull prices (Gross and Finlay)
market:
  kind: pool
  periods: 48
  period_hours: 0.5
  look_ahead: 30
  # MW from midnight: a winter weekday with its peak at half past five. The look-ahead repeats it.
  demand: [2750, 2700, 2660, 2620, 2590, 2560, 2540, 2520, 2510, 2520, 2570, 2680,
           2900, 3200, 3520, 3740, 3860, 3920, 3950, 3960, 3960, 3950, 3950, 3940,
           3920, 3890, 3860, 3840, 3830, 3850, 3910, 4020, 4190, 4360, 4460, 4430,
           4330, 4200, 4060, 3930, 3800, 3680, 3560, 3420, 3270, 3110, 2960, 2840]
  reserve: {largest_unit: on}
  pricing: convex_hull
  gap: 0.01 # with so few units, proving a narrower one takes far longer
  round_seconds: 60
seats:
  - id: nuclear
    strategy: cost
    units:
      - &reactor
        id: reactor-1
        min_output: 450
        max_output: 550
        reserve_capability: 0
        must_run: true
        initial: {on: true, output: 550}
        cost: {no_load_price: 1000, blocks: [[550, 4.5]]}
      - {<<: *reactor, id: reactor-2}
  - id: north
    strategy: cost
    units:
      - id: large-coal
        min_output: 260
        max_output: 660
        min_up_hours: 8
        min_down_hours: 6
        initial: {on: true, hours: 24, output: 600}
        cost:
          no_load_price: 2200
          blocks: [[400, 11.2], [160, 12.9], [100, 15.1]]
          start_up_price: {hot: 6000, cold: 11000, hours: 6}
      - id: small-coal
        min_output: 180
        max_output: 500
        min_up_hours: 5
        min_down_hours: 4
        initial: {on: true, hours: 18, output: 300}
        cost:
          no_load_price: 2000
          blocks: [[300, 14.3], [120, 16.4], [80, 19.6]]
          start_up_price: {hot: 3500, cold: 6500, hours: 4}
      - id: gas-turbines # many small sets, so with no minimum and no price for starting
        max_output: 400
        must_run: true
        cost: {blocks: [[250, 48], [150, 65]], reserve_price: 6}
  - id: south
    strategy: cost
    units:
      - id: combined-cycle
        min_output: 300
        max_output: 650
        min_up_hours: 6
        min_down_hours: 3
        initial: {on: true, hours: 24, output: 650}
        cost:
          no_load_price: 1800
          blocks: [[450, 10.6], [200, 12.2]]
          start_up_price: {hot: 4000, cold: 7000, hours: 5}
      - id: mid-coal
        min_output: 200
        max_output: 580
        min_up_hours: 6
        min_down_hours: 4
        initial: {on: true, hours: 18, output: 400}
        cost:
          no_load_price: 2100
          blocks: [[350, 12.7], [140, 14.8], [90, 17.5]]
          start_up_price: {hot: 4500, cold: 8000, hours: 5}
      - id: old-coal
        min_output: 150
        max_output: 450
        min_up_hours: 4
        min_down_hours: 4
        initial: {on: false, hours: 2}
        cost:
          no_load_price: 2400
          blocks: [[250, 17.1], [120, 19.9], [80, 24.3]]
          start_up_price: {hot: 2500, cold: 4500, hours: 3}
      - id: oil
        min_output: 120
        max_output: 500
        min_up_hours: 2
        min_down_hours: 2
        initial: {on: false, hours: 5}
        cost:
          no_load_price: 2800
          blocks: [[300, 26.5], [200, 31.8]]
          start_up_price: {hot: 1800, cold: 3200, hours: 3}
  - id: independent
    strategy: cost
    units:
      - id: table-2
        min_output: 100
        max_output: 600
        min_up_hours: 3
        min_down_hours: 4
        initial: {on: false, hours: 4} # assumed
        cost:
          no_load_price: 5000
          blocks: [[300, 10.04], [200, 20.68], [100, 33.52]]
          start_up_price: {hot: 2000, cold: 3000, hours: 2}
