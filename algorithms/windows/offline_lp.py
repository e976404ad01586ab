"""The repaired fractional program for the double extensions, solved offline.

Mass counts for no fewer steps if it is moved to the start of its tile of K_p, so there is one
variable for each tile. For a set S of pages, sum x_p >= (|S| - k + 1)(1 - y) must hold. Such cuts
are added until Corollary 5.7's rounding is feasible, so the cost is at most the program's optimum.

With equal weights many vertices are optimal, and each round of cuts only moves the solver to
another. The mean of the last few costs no more than the last, and its rounding is feasible far
sooner.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from certify.core.exact import Exact
from certify.problems.windows.instance import lightest
from certify.problems.windows.timeline import Window
from certify.problems.windows.trace import UNIT, Raise
from certify.running import revisions
from certify.solvers.linear_program import Program

if TYPE_CHECKING:
    from numpy import int64
    from numpy.typing import NDArray

Units: TypeAlias = "NDArray[int64]"

MARGIN = 1 + 2**-16  # makes up for the solver's tolerance
CUTS_IN_A_ROUND = 600
AVERAGED = 8  # vertices


class _Steps:
    """The variables of each step's intervals D. Those of the tiles come first, page by page."""

    def __init__(
        self,
        k: int,
        starts: Sequence[Sequence[int]],
        critical: Sequence[Window],
        y: Mapping[int, int],
    ) -> None:
        import numpy as np

        self.k, times = k, np.arange(1, len(critical) + 1)
        offsets = np.cumsum([0, *map(len, starts)])[:-1]
        begins = [window.start for window in critical]
        self.first = (
            np.stack([np.searchsorted(s, begins, "right") for s in starts], 1) + offsets - 1
        )
        self.end = np.stack([np.searchsorted(s, times, "right") for s in starts], 1) + offsets
        self.excluded = [window.page for window in critical]
        self.y = np.array([y.get(t, -1) for t in times.tolist()], int)

    def variables(self, t: int, page: int) -> range:
        return range(self.first[t - 1, page], self.end[t - 1, page])

    def violated(self, units: Units) -> list[tuple[int, int, list[int]]]:
        """Where the rounding is infeasible: by how much, the step, and the pages of its cut."""
        import numpy as np

        before = np.concatenate([[0], np.cumsum(units)])
        mass, paid = before[self.end] - before[self.first], np.append(units, 0)[self.y]
        mass[np.arange(len(mass)), self.excluded] = UNIT
        lack = np.maximum(UNIT - 2 * mass, 0).sum(axis=1) - (self.k - 1) * UNIT
        return [
            (int(lack[at]), at + 1, np.flatnonzero(mass[at] < UNIT - paid[at]).tolist())
            for at in np.flatnonzero((2 * paid <= UNIT) & (lack > 0)).tolist()
        ]


def solve_lp(
    k: int, weights: Sequence[Exact], starts: Sequence[Sequence[int]], critical: Sequence[Window]
) -> list[Raise]:
    import numpy as np

    program, unit = Program(), lightest(weights)
    x = [
        [program.variable(float(w / unit)) for _ in each]
        for w, each in zip(weights, starts, strict=True)
    ]
    y = {
        t: program.variable(float(window.penalty / unit))
        for t, window in enumerate(critical, 1)
        if window.penalty is not None and window.penalty < sum(weights)
    }
    steps = _Steps(k, starts, critical, y)
    added, vertices = set(), list[Units]()
    while True:
        units = np.rint(np.array(program.relaxed()[0]) * MARGIN * UNIT).astype(np.int64)
        vertices = [*vertices[1 - AVERAGED :], units]
        if not (violated := steps.violated(units)):
            break
        mean = np.sum(vertices, 0) // AVERAGED
        if len(vertices) == AVERAGED and not steps.violated(mean) and revisions.applies(1):
            units = mean
            break
        # Neighbouring steps have much the same cuts, so take the worst of each stretch.
        stretch = len(violated) // CUTS_IN_A_ROUND + 1
        for at in range(0, len(violated), stretch):
            _, t, short = max(violated[at : at + stretch])
            if (t, *short) in added:
                raise ArithmeticError(f"the solver did not satisfy its cut at step {t}")
            added.add((t, *short))
            terms = [(v, 1) for page in short for v in steps.variables(t, page)]
            needed = len(short) - k + 1
            program.at_least(terms + ([(y[t], needed)] if t in y else []), needed)
    raises = [Raise(y=int(units[y[t]]) if t in y else 0) for t in range(1, len(critical) + 1)]
    for page, row in enumerate(x):
        for start, v in zip(starts[page], row, strict=True):
            if units[v]:
                raises[start - 1].x[page] = int(units[v])
    return raises
