"""Validation whose cost does not grow with the number of faults."""

from collections.abc import Callable
from typing import Any, cast

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler
from pydantic_core import CoreSchema, PydanticKnownError, core_schema

_COLLECTIONS = ("list", "tuple", "set", "frozenset", "dict")
_PARTS = (
    "schema",
    "fields",
    "items_schema",
    "values_schema",
    "choices",
    "steps",
    "json_schema",
    "python_schema",
    "lax_schema",
    "strict_schema",
)
"""The keys under which a core schema holds others."""


class FailFastModel(BaseModel):
    # Each list and mapping in a subclass's fields is checked for its length first, and then up to its first
    # bad item. By default pydantic reports every bad item, at over a kilobyte for each.

    model_config = ConfigDict(defer_build=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(source)
        _fail_fast(schema, cls, handler, set())
        return schema


def _fail_fast(node: Any, model: type[BaseModel], handler: GetCoreSchemaHandler, seen: set[int]) -> None:
    """Change a core schema in place. Another model within it has its own validator, and is left alone."""
    if isinstance(node, list | tuple):
        for each in node:
            _fail_fast(each, model, handler, seen)
    if not isinstance(node, dict) or id(node) in seen or (kind := node.get("type")) is None:
        return
    seen.add(id(node))
    if kind == "model" and node["cls"] is not model:
        return
    parts = [node[key] for key in _PARTS if key in node]
    if kind == "definition-ref":
        try:
            parts.append(handler.resolve_ref_schema(cast(CoreSchema, node)))
        except LookupError:  # a type that holds itself, and is still being built
            return
    for part in parts:
        is_by_name = isinstance(part, dict) and not isinstance(part.get("type"), str)
        _fail_fast(list(part.values()) if is_by_name else part, model, handler, seen)
    if kind in _COLLECTIONS and not node.get("fail_fast"):
        node["fail_fast"] = True
        if "max_length" in node and kind not in ("set", "frozenset") and "ref" not in node:
            inner = dict(node)
            node.clear()
            node |= core_schema.no_info_before_validator_function(_at_most(inner["max_length"]), inner)


def _at_most(most: int) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if isinstance(value, list | tuple | dict) and len(value) > most:
            sizes = {"field_type": "Tuple", "max_length": most, "actual_length": len(value)}
            raise PydanticKnownError("too_long", sizes)
        return value

    return check
