"""Claim 5.11, the Extension Theorem and Claim C.1.

With the paper's intervals, D_t contains D_phi(t). So Figure 13 never adds a star, the smallest
constant is 1, and Claim C.1 is vacuous. With sliding intervals, whose left ends only move right,
stars are added, and the smallest constant is 2.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from certify.core.claims import Comparison, Count, Finding, at_most, holds
from certify.problems.windows.extension import EXTENSION, ExtensionRun, Intervals
from certify.problems.windows.schedule import WindowsRun
from certify.problems.windows.trace import Extended, Star

from .common import PIPELINES, stated, within
from .extension_proof import FACTOR, prove_extension
from .stages import rounds

EXTENDER = ("windows-extension",)


class Hits:
    """Whether stars hit an interval D."""

    def __init__(self, instance: Intervals, stars: set[Star]) -> None:
        self.lefts = instance.lefts
        self.latest = [[0] for _ in instance.weights]
        for page, row in enumerate(self.latest):
            for t in range(1, len(instance.starts) + 1):
                row.append(t if (page, t) in stars else row[-1])

    def pages(self, t: int) -> set[int]:
        return {p for p, row in enumerate(self.latest) if row[t] >= self.lefts[p][t - 1]}


def is_net(instance: Intervals, trace: Extended) -> Iterator[Comparison]:
    starts = instance.times()
    yield holds(
        sorted([*trace.net, *trace.phi]) == list(starts), "each time is in the net or mapped"
    )
    for earlier, t in pairwise(trace.net):
        yield holds(earlier < t and starts[earlier] < starts[t], "the net is non-nested", step=t)
    last = 0
    for t, start in starts.items():
        if t not in trace.phi:
            last = t
        else:
            # Net intervals start in order, so if any lies inside this one, the last does.
            rightmost = trace.phi[t] == last and starts.get(last, 0) >= start
            yield holds(rightmost, "phi(t) is the rightmost net time inside I_t", step=t)
    for (_, earlier), (t, image) in pairwise(sorted(trace.phi.items())):
        yield at_most(earlier, image, step=t, note="phi is monotone")


def extends(instance: Intervals, trace: Extended) -> Iterator[Finding]:
    given, added = set(instance.stars), set(trace.added)
    a, b = Hits(instance, given), Hits(instance, given | added)
    for t, image in trace.phi.items():
        yield holds(a.pages(image) <= b.pages(t), "P(B, t) contains P(A, phi(t))", step=t)
    for page, t in trace.added:
        needed = t in trace.phi and page in a.pages(trace.phi[t]) - a.pages(t)
        needed = needed and b.latest[page][t - 1] < instance.lefts[page][t - 1]
        yield holds(needed, f"Figure 13 adds a star for page {page}", step=t)
    before, after = (Counter(page for page, _ in each) for each in (given, given | added))
    for page in after:
        yield within(after[page], FACTOR, before[page], f"the stars of page {page}, in B and in A")
    weights = (sum(instance.weights[p] * count for p, count in c.items()) for c in (after, before))
    yield within(next(weights), FACTOR, next(weights), "w(B) against w(A)")
    sliding = sum(not instance.is_nested(page) for page, _ in added)
    yield Count("stars added with sliding intervals", sliding)
    yield Count("stars added with the paper's intervals", len(added) - sliding)


def spans_a_star(instance: Intervals, trace: Extended) -> Iterator[Comparison]:
    for page in {page for page, _ in trace.added}:
        times = sorted(t for p, t in trace.added if p == page)
        for first, third in zip(times, times[2:], strict=False):
            between = any(p == page and first <= t <= third for p, t in instance.stars)
            yield holds(between, f"A has a star on page {page} in [{first}, {third}]", step=third)


@stated("monotone-map", "Claim 5.11", EXTENDER, EXTENSION)
def monotone_map(run: ExtensionRun) -> Iterator[Comparison]:
    """The greedy net is a non-nested net, phi maps each other time to the rightmost net time whose
    interval its own contains, and phi is monotone."""
    return is_net(run.instance, run.trace)


@stated(
    "extension-theorem",
    "Theorem 5.12",
    EXTENDER,
    EXTENSION,
    prove=prove_extension,
    must_reach=("stars added with sliding intervals",),
)
def extension_theorem(run: ExtensionRun) -> Iterator[Finding]:
    """Figure 13, run online, gives P(B, t) >= P(A, phi(t)) at each time outside the net, and
    w(B) <= 3 w(A): with the paper's intervals D, and with intervals whose left ends only move
    right."""
    return extends(run.instance, run.trace)


@stated(
    "three-added-stars",
    "Claim C.1",
    PIPELINES,
    vacuous_because="I_t contains I_phi(t), so D_t contains D_phi(t), and Figure 13 never adds a "
    "star; windows/three-added-stars-sliding checks it on intervals where it does",
)
def three_added_stars(run: WindowsRun) -> Iterator[Comparison]:
    """If Figure 13 adds stars for a page at t_i < t_j < t_k, then A has one for it in [t_i,
    t_k]."""
    for each in run.derived(rounds):
        yield from spans_a_star(each.intervals, each.record.extended)


@stated(
    "three-added-stars-sliding",
    "Claim C.1",
    EXTENDER,
    EXTENSION,
    preconditions="three stars are added for one page",
)
def three_added_stars_sliding(run: ExtensionRun) -> Iterator[Comparison]:
    """The same holds for intervals whose left ends only move right."""
    return spans_a_star(run.instance, run.trace)


@stated("extension-in-rounds", "Theorem 5.12", PIPELINES)
def extension_in_rounds(run: WindowsRun) -> Iterator[Finding]:
    """Each of the solver's two rounds builds the greedy net of its times, and extends its stars
    with containment and w(B) <= 3 w(A)."""
    for each in run.derived(rounds):
        yield from is_net(each.intervals, each.record.extended)
        found = extends(each.intervals, each.record.extended)
        yield from (finding for finding in found if not isinstance(finding, Count))


CLAIMS = (
    monotone_map,
    extension_theorem,
    extension_in_rounds,
    three_added_stars,
    three_added_stars_sliding,
)
