"""The experimenter's side of sealed-bid markets."""

from gridgavel.descriptor import MarketDescriptor

DESCRIPTOR = MarketDescriptor(
    short_forms="short_forms:expand",
    accounts="accounts:SealedAccounts",
    measures="measures:SealedMeasures",
    export="export:SealedLayout",
    report="report:SealedReporter",
    terminal="terminal:SealedTerminal",
    charts="charts:SealedPlotter",
    probes="probes:SealedProbes",
    wording="wording:WORDING",
)
