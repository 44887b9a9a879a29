"""A transmission network, as a study gives it."""

import math
from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.settings import Mistake, Name, Number, Settings, refuse_duplicates, unknown

MAX_NODES = 100_000


class Line(Settings):
    """A transmission line between two nodes."""

    id: Name
    """Unique among the lines."""
    from_node: Name
    """A positive flow leaves this node."""
    to_node: Name
    """A positive flow reaches this node."""
    reactance: Number
    """Per unit. The flow is `base_mva * (from_node's angle - to_node's - phase_shift) / reactance`."""
    resistance: Amount = 0
    """Per unit. The loss is `resistance * flow ** 2 / base_mva`, half at each end."""
    limit: Amount | None = None
    """MW, either way. None is no limit."""
    phase_shift: Number = 0
    """Degrees."""
    min_flow: Number | None = None
    """MW, for a limit in one direction: -50 lets at most 50 flow towards `from_node`. `limit` holds too."""
    max_flow: Number | None = None
    """MW, likewise: 50 lets at most 50 flow towards `to_node`."""

    @property
    def flow_range(self) -> tuple[float, float]:
        """The lowest and the highest flow that its limits allow."""
        limit = math.inf if self.limit is None else self.limit
        return (
            -limit if self.min_flow is None else max(self.min_flow, -limit),
            limit if self.max_flow is None else min(self.max_flow, limit),
        )


class Network(Settings):
    """Nodes, and the lines between them."""

    nodes: tuple[Name, ...] = Field(min_length=1, max_length=MAX_NODES)
    """Their names. They may fall into islands, each of which balances by itself."""
    lines: tuple[Line, ...] = ()
    """The branches between the nodes."""
    base_mva: Number = Field(default=100, gt=0)
    """MVA, on which the impedances are per unit."""
    limits: bool = True
    """Off lifts every line's limit."""
    losses: bool = False
    """Whether lines lose power, by their resistance."""

    @cached_property
    def node_set(self) -> frozenset[str]:
        return frozenset(self.nodes)

    @model_validator(mode="after")
    def _lines_join_known_nodes(self) -> Self:
        refuse_duplicates("node", self.nodes, "nodes")
        refuse_duplicates("line", (line.id for line in self.lines), "lines")
        for position, line in enumerate(self.lines):
            for key, node in (("from_node", line.from_node), ("to_node", line.to_node)):
                if node not in self.node_set:
                    raise Mistake(
                        f"line {line.id!r}: {unknown('node', node, self.nodes)}", "lines", position, key
                    )
            if line.from_node == line.to_node:
                raise Mistake(f"line {line.id!r} joins node {line.to_node!r} to itself", "lines", position)
            if line.reactance == 0:
                raise Mistake(
                    f"line {line.id!r} has no reactance, so its flow is undefined", "lines", position
                )
            lowest, highest = line.flow_range
            if lowest > highest:
                cause = f"line {line.id!r} must carry at least {lowest:g} MW, and at most {highest:g}"
                raise Mistake(cause, "lines", position)
        return self
