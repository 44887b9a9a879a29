"""The columns of the exported tables. The codebook is made from them.

Names suit R and Stata as they are: `repetition`, since `repeat` is a reserved word in R.
"""

from typing import Annotated, NamedTuple

from gridgavel.output.tidy import Means

_QUANTITY = "lots (clock), MW (sealed), else MWh"
_PRICE = "money, as the market quotes prices"

_Group = Annotated[str | None, Means("The group of people who played together.")]
_Treatment = Annotated[str | None, Means("The group's treatment.")]
_Seat = Annotated[str, Means("The seat's id in the study.")]
_Round = Annotated[int, Means("Counted from 1 in each auction.")]
_Product = Annotated[
    str, Means("The product's id, or a zone's. In the pool a period: t1, or d2-t1 on the second day.")
]
_Period = Annotated[
    int | None, Means("Counted from 1 in the round. Empty for all periods alike, or where there are none.")
]
_Pseudonym = Annotated[
    str | None,
    Means(
        "The person who held the seat, even if a model bid for them: see `player`. "
        "Empty if nobody did, or if several share the row: see `earnings`."
    ),
]
_Announced = Annotated[float | None, Means("Clock: the product's price in this round.", _PRICE)]


class RowContext(NamedTuple):
    """Leads the rows of every table but `participants`, so that most questions need no join."""

    auction: Annotated[str, Means("The auction's id.")]
    group: _Group
    treatment: _Treatment
    repetition: Annotated[int, Means("Which of the group's repeated auctions this is.")]
    practice: Annotated[bool, Means("A practice auction.")]


class Decider(NamedTuple):
    round: _Round
    seat: _Seat
    pseudonym: _Pseudonym
    player: Annotated[str, Means("Who made this decision: person, model, or program (an outside bidder).")]
    source: Annotated[
        str,
        Means(
            "Of the bid that counted: confirmed; draft, which counted at the deadline; "
            "or default, which the rules made for the seat."
        ),
    ]


class Decision(NamedTuple):
    response_seconds: Annotated[
        float | None,
        Means("From the round's opening to the bid that counted, less pauses. Empty for a default.", "s"),
    ]
    first_response_seconds: Annotated[float | None, Means("Likewise, to the first legal bid or draft.", "s")]
    interrupted: Annotated[bool, Means("A pause, restart or handover came before the bid that counted.")]
    revisions: Annotated[int, Means("How often the bid was changed. Confirming a draft is no change.")]
    refusals: Annotated[int, Means("Illegal bids that reached the auctioneer; a fault repeated counts once.")]
    timed_out: Annotated[bool, Means("The round closed with no confirmed bid: a draft or default counted.")]
    default_reason: Annotated[str | None, Means("Why a default applied: silent, illegal_bid or call_failed.")]
    saw_advice: Annotated[bool, Means("The seat was shown its shadow's bid in this round.")]
    bid_quantity: Annotated[float | None, Means("All that the bid offers to sell or buy.", _QUANTITY)]
    bid_price: Annotated[
        float | None,
        Means("Mean price of that quantity, weighted by it. Clock: as announced, or as offered.", _PRICE),
    ]
    shadow_quantity: Annotated[float | None, Means("Likewise, of the shadow model's bid.", _QUANTITY)]
    shadow_price: Annotated[float | None, Means("Likewise, of the shadow model's bid.", _PRICE)]
    same_as_shadow: Annotated[bool | None, Means("Every value in `bids` equals the shadow's.")]
    sold: Annotated[float | None, Means("In this round. Empty in the clock: see `awards`.", _QUANTITY)]
    bought: Annotated[float | None, Means("In this round. Empty in the clock.", _QUANTITY)]
    revenue: Annotated[float | None, Means("Received less paid in this round. Empty in the clock.", "money")]
    profit: Annotated[
        float | None, Means("In this round, where costs are known. The clock's falls in its last.", "money")
    ]
    bid: Annotated[str, Means("The bid that counted, as JSON. `bids` has its numbers one to a row.")]
    shadow_bid: Annotated[str | None, Means("What the seat's shadow model bid, uncounted, as JSON.")]


class Slot(NamedTuple):
    """Where a value stands in a bid."""

    item: Annotated[
        str | None,
        Means("The product, zone, generating unit or load; or the id of a block or a complex order."),
    ]
    side: Annotated[str | None, Means("sell or buy.")]
    period: _Period
    step: Annotated[int | None, Means("Which of the item's orders, blocks or steps, counted from 1.")]
    field: Annotated[str, Means("What the value is: lots, exit_price, price, quantity, start_up_price, ...")]
    unit: Annotated[str | None, Means("Of `value` and `shadow_value`.")]


class BidValue(NamedTuple):
    value: Annotated[float | None, Means("As bid. Empty where only the shadow bid one.", "see `unit`")]
    shadow_value: Annotated[float | None, Means("The shadow model's, in the same place.", "see `unit`")]
    announced_price: _Announced
    clearing_price: Annotated[
        float | None,
        Means("The item's price as this round cleared, if the row is for one price only.", _PRICE),
    ]
    text: Annotated[str | None, Means("In place of `value`, in a market whose bids hold text.")]
    shadow_text: Annotated[str | None, Means("In place of `shadow_value`, likewise.")]


class Price(NamedTuple):
    round: _Round
    day: Annotated[int | None, Means("Counted from 1, in a market that has days.")] = None
    product: Annotated[str | None, Means("The id of the product or the zone.")] = None
    period: Annotated[int | None, Means("A settled period, counted from 1 in each day.")] = None
    node: Annotated[str | None, Means("A node of the network, or a border, as `A to B`. Else empty.")] = None
    price: Annotated[
        float | None, Means("Clock: as announced. Else as cleared, and empty if there was none.", _PRICE)
    ] = None
    quantity: Annotated[
        float | None, Means("Traded: in a zone, sold; over a border, the flow.", _QUANTITY)
    ] = None
    supply: Annotated[int | None, Means("Clock: the lots bid, and those kept.", "lots")] = None
    demand: Annotated[int | None, Means("Clock: the demand at this price, margin included.", "lots")] = None
    reserve_price: Annotated[float | None, Means("Pool: of spinning reserve.", "money per MW and hour")] = (
        None
    )


class FinalPrice(NamedTuple):
    product: _Product
    price: Annotated[float | None, Means("Empty if nothing traded. Of several clearings, the mean.", _PRICE)]
    quantity: Annotated[float, Means("Traded in all.", _QUANTITY)]


class AwardRow(NamedTuple):
    seat: _Seat
    pseudonym: _Pseudonym
    product: _Product
    side: Annotated[str, Means("sell or buy.")]
    quantity: Annotated[float, Means("Traded in all.", _QUANTITY)]
    payment: Annotated[
        float, Means("Received for a sale, or paid for a purchase. Clock: price times lots.", "money")
    ]


class ScoreRow(NamedTuple):
    seat: _Seat
    pseudonym: _Pseudonym
    player: Annotated[str | None, Means("person, model or program; mixed if the seat changed hands.")]
    strategy: Annotated[str | None, Means("The seat's model: its player, or a person's shadow.")]
    finished: Annotated[bool, Means("The auction ran to its end. If not, the score is of the rounds so far.")]
    revenue: Annotated[
        float | None,
        Means(
            "Received less paid. Clock: times the hours in a lot, if the seat's costs state them. "
            "Like the next four, empty if the costs are not known.",
            "money",
        ),
    ]
    cost: Annotated[float | None, Means("The true cost of what was sold.", "money")]
    worth: Annotated[float | None, Means("The true value of what was bought.", "money")]
    profit: Annotated[float | None, Means("Revenue less cost, plus worth.", "money")]
    value: Annotated[float | None, Means("The profit, adjusted for risk.", "money")]
    model_profit: Annotated[float | None, Means("Of the model, in a replay with it in this seat.", "money")]
    model_value: Annotated[float | None, Means("That profit, adjusted for risk.", "money")]
    profit_lead: Annotated[float | None, Means("The person's profit less the model's.", "money")]
    value_lead: Annotated[float | None, Means("The person's value less the model's.", "money")]
    others_in_replay: Annotated[str | None, Means("How the replay treated the other seats' bids.")]
    undelivered: Annotated[
        float | None, Means("Awarded beyond the seat's true limits, and not scored.", "MWh")
    ]
    forfeited: Annotated[float | None, Means("Paid for that, and left out of the revenue.", "money")]


class EarningsRow(NamedTuple):
    seat: _Seat
    pseudonym: Annotated[str, Means("The person who held the seat in these rounds.")]
    first_round: Annotated[int, Means("The first round that counts for the person.")]
    last_round: Annotated[int, Means("The last.")]
    profit: Annotated[float | None, Means("Of these rounds. The clock's falls in its last.", "money")]
    value: Annotated[float | None, Means("That profit, adjusted for risk.", "money")]
    model_profit: Annotated[float | None, Means("Of the model, in the same rounds of a replay.", "money")]
    model_value: Annotated[float | None, Means("That profit, adjusted for risk.", "money")]


class AuctionRow(NamedTuple):
    title: Annotated[str | None, Means("The study's.")]
    market: Annotated[str, Means("Its kind, as in the study.")]
    seed: Annotated[int, Means("Decides every draw.")]
    status: Annotated[str, Means("finished, cancelled, the limit that ended it, or unfinished.")]
    rounds: Annotated[int, Means("Those that have closed. Only they are exported.")]
    started_at: Annotated[str | None, Means("When round 1 opened: ISO 8601, UTC.")]
    last_closed_at: Annotated[str | None, Means("When the last closed round closed: ISO 8601, UTC.")]


class ParticipantRow(NamedTuple):
    pseudonym: Annotated[str, Means("Stands for the person in every table.")]
    group: _Group
    treatment: _Treatment
    seat: Annotated[str | None, Means("The seat that the person was given.")]
    consented: Annotated[bool | None, Means("Agreed to the consent text. Empty if there was none.")]
    wrong_answers: Annotated[int | None, Means("To the comprehension questions. Empty if there were none.")]
    points: Annotated[float | None, Means("Earned in the auctions that count.", "points")]
    payment: Annotated[float | None, Means("What the points convert to.", "see `currency`")]
    currency: Annotated[str | None, Means("Of the payment.")]
    payment_final: Annotated[bool | None, Means("No auction that is still to end can change the payment.")]
