"""The least ratio that a sum of features proves, and the sparsest coefficients that prove it.

Each edge is a row of a linear program. There are many rows and few columns, so the solver is
given a row only once a solution has broken it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb, lcm

import numpy as np

from certify.core.exact import Exact, simplest
from certify.running.audit.causes import Unsuitable
from certify.search.potentials.pairs import UNREACHED, Array
from certify.search.potentials.survey import Survey
from certify.solvers.exact_program import ExactProgram

TOLERANCE = 1e-7
NEW_ROWS = 25  # given to the solver at a time
MAX_CHOICES = 200  # sets of features that are tried, for one smaller than the greedy one
LATER = Fraction(1, 1000)  # the extra cost of each later column, so that ties go to the first

Tick = Callable[[str], None]


def rows_of(steps: Survey, states: Survey, tick: Tick) -> Array:
    """The distinct rows r of integers with r . (coefficients, ratio, 1) <= 0: one for each edge of
    `steps`, and one to keep the sum from being negative at each pair of `states`."""
    pairs, sign, rows = steps.pairs, steps.table.sign, set[tuple[int, ...]]()
    for state in range(steps.skips_start, len(pairs.states)):
        tick(f"the edges of {state:,} of {len(pairs.states):,} states")
        for change in steps.changes(state, mean=True):
            unit = lcm(change.unit, pairs.scale, change.paid.denominator)
            a, b = unit // change.unit, -sign * unit // pairs.scale
            paid = int(sign * change.paid * unit)
            distinct = set(map(tuple, np.column_stack([change.rise, change.fan.owed]).tolist()))
            rows.update((*(a * x for x in rise), b * owed, paid) for *rise, owed in distinct)
    reached = states.values[states.pairs.depth != UNREACHED]
    first = int(states.skips_start)  # the start is the only pair of state 0
    rows.update((*row, 0, 0) for row in (-reached[first:]).tolist())
    return np.array(sorted(rows), object)


class _Rows:
    """The inequalities `rows` . (x, 1) <= 0."""

    def __init__(self, rows: Array, tick: Tick) -> None:
        self.rows, self.tick, self.given = rows, tick, list[int]()
        self.sizes = np.maximum(np.abs(rows).max(axis=1), 1)
        self.near = (rows / self.sizes[:, None]).astype(float)

    def solve(
        self, costs: dict[int, Exact], *, exact: bool, unsigned: int | None = None
    ) -> list[Exact] | None:
        """The x of least total cost * |x|, with 0 in each column that `costs` leaves out. The
        `unsigned` column is not negative."""
        parts = [(j, s) for j in costs for s in ((1,) if j == unsigned else (1, -1))]
        while True:
            self.tick("fitting a formula")
            program = ExactProgram()
            for j, _ in parts:
                program.variable(costs[j])
            program.at_most([(program.variable(), 1)], 0)  # so that the program is never empty
            for row in self.rows[self.given].tolist():
                program.at_most([(v, s * row[j]) for v, (j, s) in enumerate(parts)], -row[-1])
            if (vertex := program.solve()) is None:
                return None
            x = self._point(parts, vertex.values.tolist())
            over = self.near @ np.array(x, float)
            over[self.given] = 0
            if over.max() <= TOLERANCE:
                if not exact:
                    return x[:-1]
                if (values := program.exact_values(vertex)) is None:
                    raise Unsuitable("budget", "the solver's coefficients could not be made exact")
                x = self._point(parts, values)
                scale = lcm(*(each.denominator for each in x))
                over = (self.rows @ np.array([int(each * scale) for each in x], object) > 0) * 1.0
                if not over.any():
                    return x[:-1]
            worst = np.argsort(-over, kind="stable")[:NEW_ROWS]
            self.given += worst[over[worst] > TOLERANCE].tolist()

    def _point(self, parts: list[tuple[int, int]], values: Sequence[Exact]) -> list[Exact]:
        x: list[Exact] = [*[0] * (self.rows.shape[1] - 1), 1]
        for (j, sign), value in zip(parts, values, strict=False):
            x[j] += sign * value
        return x


def least_ratio(rows: Array, sign: int, tick: Tick) -> Exact | None:
    """For a gain it is the greatest. `None` if the features prove no ratio at all."""
    count = rows.shape[1] - 2
    costs: dict[int, Exact] = {j: sign * (j == count) for j in range(count + 1)}
    system = _Rows(np.vstack([np.array([*[0] * count, -sign, min(sign, 0)], object), rows]), tick)
    system.given.append(0)  # a ratio of gains is at most 1, and one of costs at least 0
    found = system.solve(costs, exact=True, unsigned=count)
    return None if found is None else simplest(found[-1])


def sparsest(
    sizes: Sequence[tuple[int, Array, Exact]], degree: int, tick: Tick
) -> list[list[Exact]] | None:
    """For each feature, a polynomial in the size, constant term first. At each size, which comes
    with its rows and its ratio, they prove that ratio. As few as can be found are not zero."""
    blocks, width = [], degree + 1
    for size, rows, ratio in sizes:
        p, q = ratio.as_integer_ratio()
        powers = np.array([q * size**d for d in range(width)], object)
        terms = (rows[:, :-2, None] * powers).reshape(len(rows), -1)
        costs: Array = p * rows[:, -2] + q * rows[:, -1]
        blocks.append(np.column_stack([terms, costs]))
    system, count = _Rows(np.concatenate(blocks), tick), sizes[0][1].shape[1] - 2

    typical = [
        Fraction(sum(abs(size) ** d for size, _, _ in sizes), len(sizes)) for d in range(width)
    ]

    def solve(columns: Sequence[int], *, exact: bool = False) -> list[Exact] | None:
        costs = {j: typical[j % width] * (1 + LATER * j) for j in columns}
        return system.solve(dict[int, Exact](costs), exact=exact)

    def columns_of(features: Sequence[int]) -> list[int]:
        return [feature * width + d for feature in features for d in range(width)]

    def enough(features: list[int]) -> bool:
        return solve(columns_of(features)) is not None

    if (first := solve(range(count * width))) is None:
        return None
    used = sorted({j // width for j, value in enumerate(first) if value})
    used = _fewer(used, enough)
    needed = [f for f in used if not enough([other for other in range(count) if other != f])]
    optional, tried = [f for f in range(count) if f not in needed], 0
    for more in range(len(used) - len(needed)):
        if (tried := tried + comb(len(optional), more)) > MAX_CHOICES:
            break
        choices = (sorted([*needed, *each]) for each in combinations(optional, more))
        if (found := next(filter(enough, choices), None)) is not None:
            used = found
            break
    powers_used = [j for j, value in enumerate(solve(columns_of(used)) or ()) if value]
    x = solve(_fewer(powers_used, lambda some: solve(some) is not None), exact=True)
    if x is None:
        return None
    return [list(map(simplest, x[j * width : (j + 1) * width])) for j in range(count)]


def _fewer(items: list[int], enough: Callable[[list[int]], bool]) -> list[int]:
    for item in items[::-1]:
        if enough(rest := [each for each in items if each != item]):
            items = rest
    return items


def through(points: Sequence[tuple[int, Exact]]) -> list[Exact]:
    """The polynomial of least degree through these points, constant term first."""
    total = np.zeros(len(points), object)
    for x, y in points:
        term = np.array([Fraction(y)], object)
        for other in (other for other, _ in points if other != x):
            term = np.convolve(term, np.array([-other, 1], object)) / (x - other)
        total += term
    return list(map(simplest, np.trim_zeros(total, "b"))) or [0]
