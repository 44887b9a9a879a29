market: pool
seats:
  - id: merchant
    strategy: markup
    params:
      costs:
        gas: {blocks: [[150, 30], [100, 50]], start_up_price: 500}
      energy: 0.2
