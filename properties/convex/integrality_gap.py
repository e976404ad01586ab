"""Section 1.2: a search for the largest integrality gap of min-max paging on small instances.

This does not check Theorem 1.3, which is a lower bound. A gap is measured against the linear
program's value or 1, whichever is larger: otherwise one eviction shared among k pages would already
give the largest gap, k.

The largest gap found with `--examples 1500` is 2, for k = 3 and the requests 441432531062521156313.
"""

from collections.abc import Iterator
from fractions import Fraction

from certify.core.claims import Count, Finding, Interval, Source, at_most, claim, holds
from certify.problems.convex.model import CONVEX_PAGING
from certify.problems.convex.objective import Objective
from certify.problems.convex.optimum.exhaustive import MAX_REQUESTS
from certify.problems.convex.optimum.relaxation import MINMAX_RELAXATION
from certify.problems.convex.trace import ConvexRun

from .inputs import SMALL_MINMAX


@claim(
    "convex/integrality-gap",
    source=Source("convex", "Section 1.2"),
    problem=CONVEX_PAGING,
    inputs=SMALL_MINMAX,
    evidence="interval",
    reconstruction=True,
    preconditions=f"the objective is plain min-max, with at most {MAX_REQUESTS} requests",
)
def integrality_gap(run: ConvexRun) -> Iterator[Finding]:
    """For min-max paging, the gap OPT / max(LP, 1) is at most k. The constant seen is the largest
    gap found. This is not Theorem 1.3, which bounds the gap from below as n grows."""
    instance = run.instance
    if instance.objective == Objective(minmax=True) and len(instance.sequence) <= MAX_REQUESTS:
        relaxed, opt = run.optimum(instance, MINMAX_RELAXATION)[0], run.opt
        gap = Fraction(opt.lower) / max(relaxed.upper, 1)
        yield Count("instances with a gap", gap > 1)
        yield holds(relaxed.lower <= opt.upper, "the bounds allow LP <= OPT")
        gaps = Interval(gap, Fraction(opt.upper) / max(relaxed.lower, 1))
        yield at_most(gaps, instance.k, note="the gap is at most k", constant=(gap, instance.k))
