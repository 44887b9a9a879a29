"""Sound settings and bids with one value made awkward. The OpenAPI leaves a market's settings open, so
requests that are generated from it alone never get this far."""

import copy

AWKWARD = (
    None,
    True,
    -1,
    0,
    0.5,
    1e-300,
    10**12,
    -(10**12),
    1e308,
    10**30,
    "",
    "x",
    "1e400%",
    [],
    {},
    [[]],
    [0],
)


def places(value, above=()):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield (*above, key)
        yield from places(value[key], (*above, key))


def with_a_slip(document, chance):
    holder = changed = copy.deepcopy(document)
    *above, last = chance.choice(list(places(changed)))
    for key in above:
        holder = holder[key]
    holder[last] = chance.choice(AWKWARD)
    return changed
