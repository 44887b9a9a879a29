"""The keys of a JSON Schema, named by where they stand, so that the models behind them may be renamed."""

import json

from tests.promises.surface.snapshots import REQUIRED, default_of


def keys_of(path, schema, root=None, *, is_sent_by_us=False, above=()):
    """What we send may gain fields, and what was always in it must stay so. What we take may need no more."""
    root = root or schema
    yield path, default_of(schema.get("default"))
    branches = list(_branches(schema, root, above))
    objects = [branch for branch, _ in branches if "properties" in branch]
    for branch, seen in branches:
        yield path, _values_of(branch)
        tag = _tag_of(branch) if len(objects) > 1 else ()
        inner = {**branch.get("properties", {}), **dict(enumerate(branch.get("prefixItems", ())))}
        inner |= {"[]": branch.get("items"), "*": branch.get("additionalProperties")}
        yield (*path, *tag), set()
        for key, below in inner.items():
            if isinstance(below, dict):
                alike = [branch] if tag else [each for each in objects if not _tag_of(each)] or [branch]
                if all(key in each.get("required", ()) for each in alike):
                    yield (*path, *tag, key), {"always" if is_sent_by_us else REQUIRED}
                yield from keys_of((*path, *tag, key), below, root, is_sent_by_us=is_sent_by_us, above=seen)


def _branches(schema, root, above):
    if reference := schema.get("$ref"):
        if reference not in above:
            target = root
            for step in reference.split("/")[1:]:
                target = target[step]
            yield from _branches(target, root, (*above, reference))
    elif "type" not in schema and (union := schema.get("anyOf") or schema.get("oneOf")):
        for each in union:
            yield from _branches(each, root, above)
    else:
        yield schema, above


def _values_of(schema):
    if choices := schema.get("enum") or ([schema["const"]] if "const" in schema else ()):
        return {json.dumps(choice) for choice in choices}
    kind = schema.get("type")
    return {"integer", "number"} if kind == "number" else {kind} - {None}


def _tag_of(schema):
    """What tells this branch of a union from the others, such as `type=bid_placed`."""
    fixed = {key: each["const"] for key, each in schema.get("properties", {}).items() if "const" in each}
    tag = ",".join(f"{key}={fixed[key]}" for key in sorted(fixed) if isinstance(fixed[key], str))
    return (tag,) if tag else ()
