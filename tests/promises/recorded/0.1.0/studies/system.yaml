market: {periods: 1, demand: 130}
units:
  - {id: coal, max_output: 100, cost: {blocks: [[100, 20]]}}
  - {id: gas, max_output: 100, cost: {blocks: [[100, 30]]}}
