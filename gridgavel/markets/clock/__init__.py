"""The experimenter's side of the descending clock."""

from gridgavel.descriptor import MarketDescriptor

DESCRIPTOR = MarketDescriptor(
    accounts="accounts:ClockAccounts",
    measures="measures:ClockMeasures",
    export="export:ClockLayout",
    report="report:ClockReporter",
    terminal="terminal:ClockTerminal",
    charts="charts:ClockPlotter",
    probes="probes:ClockProbes",
    wording="wording:WORDING",
)
