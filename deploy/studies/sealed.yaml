# Capacity that the reserve market rejects can be offered as energy. The price distributions are after
# Swider's E.ON reserve market and the EEX spot market.
version: 1
title: Five days of a reserve market and then a spot market
market:
  kind: sealed
  setting: sequential
  days: 5
  price_floor: 0
  round_seconds: 60 # time enough for a container to restart
  markets:
    - id: reserve
      pricing: pay_as_bid
      price_per: product
      all_or_nothing: true
      products:
        - id: peak-reserve
          hours: 7-22
          background:
            lowest: [{weight: 0.3, mean: 126.2, sd: 17.4}, {weight: 0.7, mean: 126.6, sd: 2.6}]
            spread: 0.8
            dumping: 2.6
            volume: 1100
    - id: spot
      products:
        - {id: night, hours: "1-6, 23-24", background: {mean: 12.4, sd: 7.2}}
        - {id: day, hours: 7-14, background: {mean: 29.8, sd: 17.3}}
        - {id: evening, hours: 15-22, background: {mean: 23.1, sd: 10.6}}
seats:
  - {id: portfolio, capacity: 310, url: "http://sequential:9001/"}
  - {id: thermal, capacity: 200, url: "http://cost:9001/"}
  - {id: merchant, capacity: 100, url: "http://wizard:9001/"}
