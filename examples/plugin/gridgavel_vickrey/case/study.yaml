# In year 1, hydro sells 60 MW and coal 40. Without hydro the buyer would take coal's other 20 MW at 30 and
# 40 MW of gas at 50, so hydro is paid 2,600. Gas alone would replace coal, which is paid 2,000.
# In year 2 only 30 MW of gas are spare, and beyond them the buyer pays the cap: 4,500, 4,500 and 3,000.
version: 1
title: Three sellers in a Vickrey auction for capacity
market: {kind: vickrey, demand: [100, 150], price_cap: 100}
seats:
  - {id: hydro, capacity: 60, strategy: markup, brief: {cost: 20}}
  - {id: coal, capacity: 60, strategy: markup, brief: {cost: 30}}
  - {id: gas, capacity: 60, strategy: markup, brief: {cost: 50}}
