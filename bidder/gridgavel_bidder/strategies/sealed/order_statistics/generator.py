"""A generator with a quadratic cost, and the output that it aims for (Zhang's section IV)."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Generator:
    """An hour at `q` MW costs `linear * q + quadratic * q**2 / 2`: equation 13, read as a total."""

    linear: float
    quadratic: float
    min_output: float = 0
    max_output: float = math.inf

    def cost(self, output: float) -> float:
        return output * (self.linear + self.quadratic * output / 2)

    def marginal_cost(self, output: float) -> float:
        return self.linear + self.quadratic * output

    def output_at(self, price: float) -> float:
        """Where the marginal cost reaches a price, within the limits."""
        if not self.quadratic:
            return self.max_output if price > self.linear else self.min_output
        return min(max((price - self.linear) / self.quadratic, self.min_output), self.max_output)


def output_range(generator: Generator, price: float) -> tuple[float, float]:
    """Equation 12. The marginal cost is least at 0 MW, so the range starts at the minimum output."""
    return generator.min_output, generator.output_at(price)


def best_output(generator: Generator, price: float, expected_return: float = 0) -> float:
    """Equation 11, within that range: the marginal cost and the return on it come to the price."""
    return min(generator.output_at(price / (1 + expected_return)), output_range(generator, price)[1])
