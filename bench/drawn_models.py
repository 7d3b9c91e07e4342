"""Small random models with the names, bounds and rows that make file formats differ."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass, field
from typing import Any

PLAIN = ("chairs", "tables", "desks", "stools", "wood", "hours", "x1", "y_2", "flow", "Stock")
#: Keywords of sections, words that read as numbers, and punctuation that models really have.
AWKWARD = (
    *("int", "bin", "end", "gen", "st", "max", "min", "bounds", "free", "semi", "sos", "binary"),
    *("inf", "e1", "E2", "nano", "info", "rhs", "RHS", "obj", "name", "ranges", "MARKER"),
    *("arm-chair", "x[1,2]", "x(3)", "ship.to", "cost$", "a#b", "2nd", "p_<=_q", "größe", "m/s"),
)

Products = dict[tuple[int, int], float]


@dataclass
class Column:
    name: str
    lower: float
    upper: float
    is_integer: bool


@dataclass
class Function:
    linear: dict[int, float] = field(default_factory=dict)
    products: Products = field(default_factory=dict)

    def of(self, x: Any, zero: Any = 0) -> Any:
        """Works on numbers, and on the variables of any modelling tool."""
        line = sum((value * x[j] for j, value in self.linear.items()), zero)
        return sum((value * x[i] * x[j] for (i, j), value in self.products.items()), line)


@dataclass
class Constraint:
    name: str
    function: Function
    lower: float
    upper: float


@dataclass
class Model:
    maximises: bool
    objective: Function
    constant: float
    columns: list[Column]
    rows: list[Constraint]


def _column(draw: random.Random, name: str, may_be_integer: bool) -> tuple[Column, float]:
    """Also gives a value within its bounds."""
    if may_be_integer and draw.random() < 0.25:
        lower, upper = draw.choice([(0, 1), (0, 1), (0, 0), (1, 1)])
        return Column(name, lower, upper, True), lower
    value = draw.randint(-4, 6)
    lowers = [value - draw.randint(0, 3), -math.inf, *([0, 0] if value >= 0 else [])]
    uppers = [value + draw.randint(0, 3), value + 2, math.inf]
    is_integer = may_be_integer and draw.random() < 0.4
    return Column(name, draw.choice(lowers), draw.choice(uppers), is_integer), value


def _squares(draw: random.Random, count: int, sign: int) -> Products:
    i, j = sorted(draw.sample(range(count), 2))
    return {(i, i): sign * draw.randint(1, 3), (i, j): sign * draw.choice([-1, 1]), (j, j): sign}


def draw_model(seed: int, *, curved_objective: bool, curved_rows: bool, mixes: bool) -> Model:
    """It is feasible, bounded and convex. Without `mixes`, a curved model has no integers."""
    draw = random.Random(seed)
    pool = [*PLAIN, *(draw.sample(AWKWARD, 8) if seed % 2 else [])]
    is_curved = curved_objective and draw.random() < 0.5
    count = draw.randint(3, 6)
    drawn = [_column(draw, name, mixes or not is_curved) for name in draw.sample(pool, count)]
    columns, point = [column for column, _ in drawn], [value for _, value in drawn]
    maximises = draw.random() < 0.5

    def linear(share: float) -> dict[int, float]:
        chosen = [j for j in range(count) if draw.random() < share]
        return {j: draw.choice([-7, -2.5, -1, 0.125, 1, 1, 3, 12]) for j in chosen}

    rows = []
    for name in draw.sample(pool, draw.randint(1, 4)):
        function = Function(linear(0.5))
        value = function.of(point)
        below, above = value - draw.randint(1, 5), value + draw.randint(1, 5) + 0.5
        sides = [(-math.inf, above), (below, math.inf), (below, above), (value, value)]
        rows.append(Constraint(name, function, *draw.choice(sides)))
    if curved_rows and draw.random() < 0.3:
        function = Function(linear(0.3), _squares(draw, count, 1))
        rows.append(Constraint("budget", function, -math.inf, function.of(point) + 4))
    for j, column in enumerate(columns):
        if math.isinf(column.lower):
            rows.append(Constraint(f"floor{j}", Function({j: 1}), point[j] - 5, math.inf))
        if math.isinf(column.upper):
            rows.append(Constraint(f"ceiling{j}", Function({j: 2}), -math.inf, 2 * point[j] + 9))
    products = _squares(draw, count, -1 if maximises else 1) if is_curved else {}
    constant = draw.choice([0, 0, 17.5, -40])
    return Model(maximises, Function(linear(0.8), products), constant, columns, rows)
