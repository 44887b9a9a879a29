market:
  kind: pool
  periods: 1
  days: 2
  sequence: consecutive
  demand: [80, 130]
  gap: 0
seats:
- id: alpha
  strategy: cost
  units:
  - id: coal
    max_output: 100
    cost:
      blocks:
      - [100, 20]
- id: beta
  strategy: cost
  units:
  - id: gas
    max_output: 100
    cost:
      blocks:
      - [100, 30]
data_folder: /elsewhere/release/studies
