# Three of the plants in Swider's "Sequential Bidding in Day-Ahead Auctions for Spot Energy and Power Systems
# Reserve", with an assumed preplanned output. The bidder expects the prices that the auction announces.
market: sealed
seats:
  - id: portfolio
    strategy: sequential
    params:
      plants:
        - {id: coal, capacity: 150, preplanned: 60, fuel_curve: [28.0, 2.18, 0.00156], fuel_price: 5.3}
        - {id: pumped, capacity: 100, preplanned: 30, fuel_curve: [5.3, 0.98, 0.00163], fuel_price: 15.0}
        - {id: gas, capacity: 150, fuel_curve: [19.5, 2.3, 0.00058], fuel_price: 16.4}
