"""The experimenter's side of the exchange."""

from gridgavel.descriptor import MarketDescriptor

DESCRIPTOR = MarketDescriptor(
    accounts="accounts:ExchangeAccounts",
    measures="measures:ExchangeMeasures",
    probes="probes:ExchangeProbes",
    report="report:ExchangeReporter",
    export="export:ExchangeLayout",
    terminal="terminal:ExchangeTerminal",
    charts="charts:ExchangePlotter",
    wording="wording:WORDING",
)
