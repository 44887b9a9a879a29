# The bidder's private data. The auctioneer never sees it.
market: clock
seats:
  - {id: "*", strategy: "bidder.py:Dearest", params: {cost: 35}}   # "*" plays any seat that it is called for
