# Swider, "Sequential Bidding in Day-Ahead Auctions for Spot Energy and Power Systems Reserve", Tables 1 to 3.
# E.ON's reserve market, the EEX spot market and RWE's reserve market follow each other, so capacity that one
# rejects is offered in the next. See the plan with: gridgavel plan swider-sequential
#
# The preplanned output is assumed, not the paper's, which gives it only as a figure. It leaves 365 MW free at
# night, 285 MW from 6 to 8 h and from 16 to 22 h, and 175 MW from 8 to 16 h: enough for both rows of Table 4.
version: 1
title: Swider's five plants in three German markets, one after another
market:
  kind: sealed
  setting: sequential
  days: 3
  all_or_nothing: true
  price_floor: 0
  markets:
    - id: eon
      pricing: pay_as_bid
      price_per: product
      products:
        - id: o6
          hours: 7-22
          background:
            lowest: [{weight: 0.3, mean: 126.2, sd: 17.4}, {weight: 0.7, mean: 126.6, sd: 2.6}]
            spread: 0.8
            dumping: 2.6
            volume: 1100
        - id: o7
          hours: "1-6, 23-24"
          background:
            lowest: [{weight: 0.4, mean: 15.5, sd: 1.7}, {weight: 0.6, mean: 15.6, sd: 0.3}]
            spread: 0.6
            dumping: 3.4
            volume: 1100
    - id: eex
      products:
        - {id: h1, background: {mean: 14.5, sd: 7.3}}
        - {id: h2, background: {mean: 10.0, sd: 7.5}}
        - {id: h3, background: {mean: 9.1, sd: 7.7}}
        - {id: h4, background: {mean: 8.2, sd: 6.5}}
        - {id: h5, background: {mean: 9.9, sd: 7.4}}
        - {id: h6, background: {mean: 15.6, sd: 7.7}}
        - {id: h7, background: {mean: 18.2, sd: 8.2}}
        - {id: h8, background: {mean: 27.4, sd: 14.2}}
        - {id: h9, background: {mean: 28.2, sd: 14.2}}
        - {id: h10, background: {mean: 28.8, sd: 16.6}}
        - {id: h11, background: {mean: 32.3, sd: 18.9}}
        - {id: h12, background: {mean: 44.2, sd: 30.1}}
        - {id: h13, background: {mean: 30.8, sd: 19.4}}
        - {id: h14, background: {mean: 28.8, sd: 16.9}}
        - {id: h15, background: {mean: 28.2, sd: 15.3}}
        - {id: h16, background: {mean: 26.0, sd: 12.4}}
        - {id: h17, background: {mean: 22.8, sd: 9.4}}
        - {id: h18, background: {mean: 22.5, sd: 9.1}}
        - {id: h19, background: {mean: 22.1, sd: 9.3}}
        - {id: h20, background: {mean: 21.2, sd: 9.3}}
        - {id: h21, background: {mean: 21.8, sd: 9.8}}
        - {id: h22, background: {mean: 20.5, sd: 10.4}}
        - {id: h23, background: {mean: 18.5, sd: 8.4}}
        - {id: h24, background: {mean: 13.7, sd: 5.6}}
    - id: rwe
      pricing: pay_as_bid
      price_per: product
      products:
        - id: o1
          hours: 1-4
          background:
            lowest: [{weight: 0.2, mean: 6.5, sd: 3.6}, {weight: 0.8, mean: 7.1, sd: 0.1}]
            spread: 0.4
            dumping: 11.3
            volume: 750
        - id: o2
          hours: 5-8
          background:
            lowest: [{weight: 0.3, mean: 13.7, sd: 2.7}, {weight: 0.7, mean: 14.1, sd: 0.1}]
            spread: 0.6
            dumping: 10.8
            volume: 750
        - id: o3
          hours: 9-16
          background:
            lowest: [{weight: 0.2, mean: 108.2, sd: 27.3}, {weight: 0.8, mean: 108.8, sd: 1.1}]
            spread: 0.6
            dumping: 13.4
            volume: 750
        - id: o4
          hours: 17-20
          background:
            lowest: [{weight: 0.2, mean: 27.7, sd: 4.9}, {weight: 0.8, mean: 28.3, sd: 0.7}]
            spread: 0.4
            dumping: 12.6
            volume: 750
        - id: o5
          hours: 21-24
          background:
            lowest: [{weight: 0.3, mean: 9.4, sd: 2.3}, {weight: 0.7, mean: 9.8, sd: 0.1}]
            spread: 0.5
            dumping: 10.9
            volume: 750
seats:
  - id: company
    capacity: [365, 365, 365, 365, 365, 365, 285, 285, 175, 175, 175, 175, 175, 175, 175, 175, 285, 285, 285, 285, 285, 285, 365, 365]
    strategy: sequential
    params:
      plants:
        - id: k1  # coal
          capacity: 150
          fuel_curve: [28.0, 2.18, 0.00156]
          fuel_price: 5.3
          preplanned: [120, 120, 120, 120, 120, 120, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 120, 120]
        - id: k2  # coal
          capacity: 100
          fuel_curve: [31.7, 2.13, 0.00376]
          fuel_price: 5.3
          preplanned: [60, 60, 60, 60, 60, 60, 90, 90, 100, 100, 100, 100, 100, 100, 100, 100, 90, 90, 90, 90, 90, 90, 60, 60]
        - id: k3  # pumped hydro
          capacity: 100
          fuel_curve: [5.3, 0.98, 0.00163]
          fuel_price: 15.0
          preplanned: [30, 30, 30, 30, 30, 30, 50, 50, 80, 80, 80, 80, 80, 80, 80, 80, 50, 50, 50, 50, 50, 50, 30, 30]
        - id: k4  # gas
          capacity: 150
          fuel_curve: [19.5, 2.3, 0.00058]
          fuel_price: 16.4
          preplanned: [0, 0, 0, 0, 0, 0, 0, 0, 70, 70, 70, 70, 70, 70, 70, 70, 0, 0, 0, 0, 0, 0, 0, 0]
        - id: k5  # gas
          capacity: 75
          fuel_curve: [60.3, 2.19, 0.004]
          fuel_price: 16.4
