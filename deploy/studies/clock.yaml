# A study here holds only what is public. Costs and scenarios are in deploy/bidders/.
version: 1
title: Two eight-year contracts on a descending clock
market:
  kind: clock
  products:
    - {id: "2005", demand: 1000, start_price: 106, delivery: {start: 2005-01, end: 2012-12}}
    - {id: "2006", demand: 600, start_price: 106, delivery: {start: 2006-01, end: 2013-12}}
  decrement: {min: 1, max: 3}
  round_seconds: 60 # time enough for a container to restart
seats:
  - {id: river, eligibility: 900, url: "http://wsc:9001/"}
  - {id: lake, eligibility: 500, url: "http://wsc:9001/"}
  - {id: thermal, eligibility: 400, url: "http://cost:9001/"}
  - {id: merchant, eligibility: 500, url: "http://wizard:9001/"}
