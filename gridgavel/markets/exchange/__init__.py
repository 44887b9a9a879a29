"""The experimenter's side of the exchange."""

from gridgavel.descriptor import MarketDescriptor

DESCRIPTOR = MarketDescriptor(
    export="export:ExchangeLayout",
    terminal="terminal:ExchangeTerminal",
    charts="charts:ExchangePlotter",
)
