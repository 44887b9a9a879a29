market: clock
seats:
  - id: merchant
    strategy: curve
    params:
      steps:
        "2005": [[45, 100], [60, 200], [75, 300]]
        "2006": [[55, 100], [80, 200]]
  - id: rival # in the study with a person
    strategy: curve
    params:
      steps: {energy: [[20, 20], [45, 40], [75, 60]]}
