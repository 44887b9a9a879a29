# `study` prints the person's link, and waits until it is opened.
version: 1
title: You against two containers on a descending clock
market:
  kind: clock
  products: [{id: energy, demand: 100, start_price: 90}]
  decrement: 10
  disclose: excess
  publish: [demand]
  round_seconds: 120
  on_silence: repeat
seats:
  - id: you
    eligibility: 70
    human: true
    brief:
      note: >-
        The buyers want 100 lots, and the price falls for as long as more than that is on offer. Every lot
        that you still offer when it stops is sold at that price. Lots that you give up cannot come back.
      cost: {energy: [[40, 20], [70, 35]]}
  - {id: peaker, eligibility: 40, url: "http://cost:9001/"}
  - {id: rival, eligibility: 60, url: "http://wizard:9001/"}
