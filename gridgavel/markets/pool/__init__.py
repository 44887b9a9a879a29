"""The experimenter's side of the pool."""

from gridgavel.descriptor import MarketDescriptor

DESCRIPTOR = MarketDescriptor(
    short_forms="short_forms:expand",
    accounts="accounts:PoolAccounts",
    measures="measures:PoolMeasures",
    export="export:PoolLayout",
    report="report:PoolReporter",
    terminal="terminal:PoolTerminal",
    charts="charts:PoolPlotter",
    probes="probes:PoolProbes",
    wording="wording:WORDING",
)
