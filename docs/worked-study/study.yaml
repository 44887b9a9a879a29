# The case brazil-2004, but that the sellers see a sample of its scenarios. See docs/guides/compare-rules.md.
#
#   gridgavel sweep docs/worked-study --out runs/worked-study
version: 1
title: What exit prices and the decrement do in Brazil's 2004 auction
data_folder: ../../gridgavel/cases/brazil-2004

sweep:
  seeds: 20
  vary:
    market.exit_prices: [false, true]
    decrement:
      x1: {market.decrement: {min: 0.5, max: 1.5}}
      x2: {market.decrement: {min: 1, max: 3}}
      x4: {market.decrement: {min: 2, max: 6}}

market:
  kind: clock
  products: # the paper's Table II
    - {id: "2005", demand: 14658, start_price: 106, reserve_price: 80, delivery: {start: 2005-01, end: 2012-12}}
    - {id: "2006", demand: 6879, start_price: 106, reserve_price: 90, delivery: {start: 2006-01, end: 2013-12}}
    - {id: "2007", demand: 1586, start_price: 106, reserve_price: 96, delivery: {start: 2007-01, end: 2014-12}}
  decrement: {min: 0.5, max: 1.5} # calibrated
  stop: total # the paper's rule, under which a product can end oversupplied

# The sellers are the paper's Table IV, where eligibility is each total over its share contracted.
# Assumed: every seller is all hydro, and the six that contract under 80% there have sold 30% already.
seats:
  - id: furnas
    eligibility: 6983 # 6005 / 86%
    strategy: wsc
    params:
      <<: &seller
        scenarios: scenarios.csv # from gridgavel.papers.hydrothermal
        sample: 100 # of the 200 scenarios, drawn by the seed
        discount_rate: 0.1 # assumed
        risk: {attitude: utility, target_price: 80} # the paper's Table I, with a calibrated target
      plants: [{generation: &hydro {file: scenarios.csv, column: hydro}, scale: 6983}]
  - id: chesf
    eligibility: 4605 # 4559 / 99%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 4605}]
  - id: cemig
    eligibility: 3373 # 2462 / 73%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 3373}]
      contracts: [{quantity: 1012, price: 70, start: 2005-01, end: 2014-12}]
  - id: cesp
    eligibility: 3451 # 2416 / 70%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 3451}]
      contracts: [{quantity: 1035, price: 70, start: 2005-01, end: 2014-12}]
  - id: eletronorte
    eligibility: 2256 # 2188 / 97%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 2256}]
  - id: tractebel
    eligibility: 1748 # 1678 / 96%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 1748}]
  - id: copel
    eligibility: 1212 # 1115 / 92%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 1212}]
  - id: duke
    eligibility: 853 # 580 / 68%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 853}]
      contracts: [{quantity: 256, price: 70, start: 2005-01, end: 2014-12}]
  - id: cien
    eligibility: 384 # 196 / 51%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 384}]
      contracts: [{quantity: 115, price: 70, start: 2005-01, end: 2014-12}]
  - id: ceee
    eligibility: 377 # 294 / 78%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 377}]
      contracts: [{quantity: 113, price: 70, start: 2005-01, end: 2014-12}]
  - id: cdsa
    eligibility: 233 # 154 / 66%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 233}]
      contracts: [{quantity: 70, price: 70, start: 2005-01, end: 2014-12}]
  - id: outros
    eligibility: 225 # 225 / 100%
    strategy: wsc
    params:
      <<: *seller
      plants: [{generation: *hydro, scale: 225}]
