"""A surface as text, and what it is to break one.

A surface maps paths, such as `("run", "--seed")`, to their traits, such as `default=0`. Paths and traits may
be added, and never taken away. The one exception is `required`, which may only be taken away.
"""

import json

REQUIRED = "required"


def default_of(value):
    """A changed default changes what an old study or script means. Only plain values are compared."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return {f"default={value:.12g}"}
    return {f"default={json.dumps(value)}"} if isinstance(value, bool | str) else set()


def gather(entries):
    surface = {}
    for path, traits in entries:
        surface.setdefault(tuple(map(_word, path)), set()).update(map(_word, traits))
    return surface


def _word(text):
    return str(text).replace(" ", "%20")


def breaks(recorded, today):
    """Each way in which something that was written for `recorded` could fail today."""
    found = []
    for path, traits in recorded.items():
        if path in today:
            found += (f"{' '.join(path)} has lost {lost}" for lost in traits - today[path] - {REQUIRED})
        elif path[:-1] in today or path[:-1] not in recorded:
            found.append(f"{' '.join(path)} is gone")
    for path, traits in today.items():
        if REQUIRED in traits and path[:-1] in recorded and REQUIRED not in recorded.get(path, ()):
            found.append(f"{' '.join(path)} is newly required")
    return sorted(found)


def dump(surface):
    lines = (f"{' '.join(path)} | {' '.join(sorted(surface[path]))}" for path in sorted(surface))
    return "".join(f"{line.removesuffix(' | ')}\n" for line in lines)


def with_additions(recorded, surface):
    """No line is changed. A path with new traits gets a second line, and `load` takes the later."""
    lines = dict.fromkeys([*recorded.splitlines(), *dump(surface).splitlines()])
    return "".join(f"{line}\n" for line in sorted(lines, key=lambda line: line.partition(" | ")[0].split()))


def load(text):
    halves = (line.partition(" | ") for line in text.splitlines())
    return {tuple(path.split()): set(traits.split()) for path, _, traits in halves}
