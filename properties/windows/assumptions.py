"""The paper's standing assumptions, which every claim that fails as printed shares.

Two more hold by construction. The cache starts empty, and each page's first tile starts at step 1,
where Section 5's dummy requests put it.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from certify.core.claims import Check, Claim, Comparison, Grade, Place, holds
from certify.core.errors import TraceError
from certify.core.problem import Inputs
from certify.problems.windows.generators import drawn, in_steps, windows
from certify.problems.windows.hitting_set import Solution, separate
from certify.problems.windows.schedule import WindowsRun

from .common import converted, is_conversion, stated, timeline
from .visits import has_late_penalties
from .witnesses import WITNESSES

SHORT = drawn(in_steps(windows), largest=8, examples=150)


class Assumption(NamedTuple):
    text: str
    met: Callable[[WindowsRun], bool]


def sparse(solution: Solution) -> Iterator[Comparison]:
    """(A3), for the requests that are not given up. While a request waits for its first star, that
    star is in the future, so it must hit every request for the page that is open meanwhile."""
    kept = [w for t, w in solution.line.windows.items() if t not in solution.paid]
    deadlines: list[list[int]] = [[] for _ in solution.of]
    for window in kept:
        deadlines[window.page].append(window.due)
    for page, start, _, _ in filter(solution.hits, kept):
        star = solution.of[page][bisect_left(solution.of[page], start)]
        due = deadlines[page][bisect_left(deadlines[page], start)]
        note = f"the future star ({page}, {star}) hits the request that is due at step {due}"
        yield holds(star <= due, note, step=start)


def _distinct_deadlines(run: WindowsRun) -> bool:
    line = run.derived(timeline)
    return len(set(line.times)) == line.length


def _not_nested(run: WindowsRun) -> bool:
    latest: dict[int, int] = {}
    for page, start, _, penalty in run.derived(timeline).windows.values():
        if start <= latest.get(page, 0):
            return False
        if penalty is None:
            latest[page] = start
    return True


def _online_solution(run: WindowsRun) -> bool:
    if not is_conversion(run):
        return True
    return not has_late_penalties(run) and all(not c.lhs for c in sparse(run.derived(converted)))


STANDING = (
    # Section 1
    Assumption("k < n", lambda run: run.instance.k < len(run.instance.weights)),
    # Section 2
    Assumption("no two requests have the same deadline", _distinct_deadlines),
    # Section 4, and the proof of Lemma 5.13
    Assumption("no window contains one for its page that must be served", _not_nested),
    # Section 3
    Assumption("a given solution meets (A3), and `late` is not set", _online_solution),
)
# Section 5, for a solution that is given
DUMMIES = Assumption(
    "the solution also meets the dummy requests' constraints",
    lambda run: separate(run.derived(converted), dummies=True) is None,
)


def literal(
    name: str,
    label: str,
    algorithms: tuple[str, ...],
    finding: Grade,
    found_in: Place,
    *,
    inputs: Inputs = SHORT,
    also: Sequence[Assumption] = (),
    **fields: Any,
) -> Callable[[Check], Claim]:
    """A statement as printed, under the standing assumptions and those in `also`. Unless sizes are
    asked for, the search starts from its instance in `WITNESSES`."""

    def assumes(run: WindowsRun) -> bool:
        try:
            return all(each.met(run) for each in (*STANDING, *also))
        except TraceError:
            return True  # for the check to report

    return stated(
        name,
        label,
        algorithms,
        finding=finding,
        found_in=found_in,
        preconditions="; ".join(["the paper's standing assumptions", *(a.text for a in also)]),
        assumes=assumes,
        inputs=replace(inputs, fixed=lambda o, _: [] if o.k or o.weights else [WITNESSES[name]]),
        **fields,
    )
