version: 1
title: A week in the day-ahead pool
market:
  kind: pool
  periods: 3
  period_hours: 8
  days: 7
  sequence: consecutive
  demand: [
    400, 600, 700,
    400, 600, 700,
    420, 620, 720,
    420, 620, 850,
    400, 600, 700,
    380, 450, 600,
    380, 420, 580,
  ]
  pricing: marginal
  gap: 0
  round_seconds: 60 # time enough for a container to restart
seats:
  - id: thermal
    url: "http://cost:9001/"
    units:
      - {id: nuclear, max_output: 300}
      - {id: coal, min_output: 60, max_output: 200}
      - {id: oil, max_output: 300}
  - id: merchant
    url: "http://wizard:9001/"
    units:
      - {id: gas, min_output: 40, max_output: 250}
