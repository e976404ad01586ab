"""A covering LP that is revealed online, and the feasibility of a solution to its dual.

minimise sum(cost[v] * x[v])  subject to  sum(a[v] * x[v]) >= b for each constraint,  x >= 0
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from certify.core.claims import Comparison, at_most
from certify.core.errors import TraceError
from certify.core.exact import Number


class Constraint(NamedTuple):
    """The sum of `coefficients[v] * x[v]` is at least `demand`."""

    coefficients: Mapping[Any, Number]
    demand: Number


class CoveringLP(Protocol):
    """The LP of one instance. Steps count from 1 and are asked about in order, so it may keep
    state. Costs and coefficients are non-negative."""

    def cost(self, variable: Any) -> Number:
        """The variable's coefficient in the objective."""

    def constraint(self, step: int, name: Any) -> Constraint:
        """The constraint of this name. Raises `TraceError` if by this step there is none."""

    def separate(
        self, step: int, x: Mapping[Any, Number], raised: Mapping[Any, Number]
    ) -> Iterable[Constraint]:
        """Some of this step's constraints, a violated one among them if there is any. It is
        called once a step. `x` gives 0 for a variable never raised; `raised` is its last change."""


class Raise(NamedTuple):
    """One step of a run: the increase of each primal variable, and that of the dual variable of
    each constraint named.

    An amortized analysis gives the `charge` that stands for the primal increase in the step's
    inequality. The charges so far must cover the primal so far.
    """

    primal: Mapping[Any, Number] = MappingProxyType({})
    dual: Iterable[tuple[Any, Number]] = ()
    charge: Number | None = None


class Dual:
    """A dual solution as it grows. No dual constraint may be loaded beyond `overload` times its
    cost. The objective and the constraints are worked out from the LP's own rows."""

    def __init__(self, lp: CoveringLP, overload: Number = 1) -> None:
        self.lp, self.overload = lp, overload
        self.gained: Number = 0  # by the objective, in the latest step
        self._room: dict[Hashable, Number] = {}  # left in each dual constraint

    def add(self, step: int, raised: Iterable[tuple[Any, Number]]) -> Iterator[Comparison]:
        """Raise the variables of the constraints named. Yields only what fails."""
        self.gained = 0
        for name, amount in raised:
            if not amount >= 0:
                yield at_most(0, amount, step=step, note="dual variables never fall")
            constraint = self.lp.constraint(step, name)
            self.gained += constraint.demand * amount
            yield from self._load(constraint, amount, step)

    def _load(self, constraint: Constraint, amount: Number, step: int) -> Iterator[Comparison]:
        """Add a dual variable's increase to the dual constraint of each variable in its row."""
        room, times = self._room, dict[int, Number]()
        for variable, a in constraint.coefficients.items():
            if a < 0:
                raise TraceError(f"x[{variable}] has a negative coefficient: not a covering LP")
            left = room.get(variable)
            if left is None:
                left = self.overload * self.lp.cost(variable)
            if type(a) is not int:
                load = a * amount
            elif (load := times.get(a)) is None:  # a row's coefficients repeat
                load = times[a] = a * amount
            left = room[variable] = left - load
            if not left >= 0:
                cap = self.overload * self.lp.cost(variable)
                note = f"the dual constraint of x[{variable}]"
                yield at_most(cap - left, cap, step=step, note=note)
