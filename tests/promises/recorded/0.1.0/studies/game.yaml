# A person who offers 40 lots in round 1 stops the clock at 100, and earns 2,000. Their model would have
# stayed until beta left at 70, and earned 1,200.
market: {kind: clock, products: [{id: base, demand: 100, start_price: 100}], decrement: 10, round_seconds: 600}
seats:
  - {id: alpha, eligibility: 60, human: true, strategy: threshold, params: {cost: 50}}
  - {id: beta, eligibility: 60, strategy: threshold, params: {cost: 75}}
experiment:
  consent: I agree to take part.
  questions: [{text: Does the price rise or fall?, choices: [rise, fall], answer: fall}]
  treatments: [{id: slow}, {id: fast, set: {market.decrement: 20}}]
  payment: {rate: 0.01, show_up_fee: 5}
