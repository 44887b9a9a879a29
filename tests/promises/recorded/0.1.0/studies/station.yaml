market: clock
seats:
  - {id: alpha, strategy: curve, params: {steps: {base: [[40, 60]]}}}
  - {id: "*", strategy: threshold, params: {cost: 30}}
