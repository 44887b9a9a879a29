# The unit of Table 2 in Gross and Finlay, "Generation Supply Bidding in Perfectly Competitive Electricity Markets".
# The paper gives no initial state, so the unit starts the week cold.
unit:
  id: Gross and Finlay's unit
  min_output: 100
  max_output: 600
  min_up_hours: 3
  min_down_hours: 4
costs:
  no_load_price: 5000
  blocks: [[300, 10.04], [200, 20.68], [100, 33.52]]
  start_up_price: {hot: 2000, cold: 3000, hours: 2}
