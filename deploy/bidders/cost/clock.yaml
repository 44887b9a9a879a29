market: clock
seats:
  - {id: thermal, strategy: threshold, params: {cost: 48}}
  - {id: peaker, strategy: threshold, params: {cost: 62}} # in the study with a person
