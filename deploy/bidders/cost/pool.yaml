market: pool
seats:
  - id: thermal
    strategy: cost
    params:
      costs:
        nuclear: {blocks: [[300, 10]]}
        coal: {blocks: [[200, 25]], start_up_price: 1500}
        oil: {blocks: [[300, 90]]}
