"""Section 5 and Theorem 1.5: what the benchmark and an online algorithm pay on hard instances.

For min-max with k = 7 and n = 128, the bounds of the claim for Theorem 1.5 force a ratio of 1.375
on any algorithm, and with k = 11 and n = 192, one of 2.05.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from certify.core.claims import Comparison, Count, Figure, Finding, Interval, Source, at_most, claim
from certify.core.run import Run
from certify.problems.convex.instance import ConvexInstance
from certify.problems.convex.lower_bound import Block, benchmark
from certify.problems.convex.model import CONVEX_PAGING
from certify.problems.convex.objective import Objective
from certify.problems.convex.trace import ConvexRun, eviction_vector, evictions
from certify.problems.paging.models import PAGING
from certify.problems.paging.trace import PagingTrace, changes, legal
from certify.proofs.confidence import CONFIDENCE

from .assumptions import OF_SECTION_5, meets_section_5
from .inputs import ADVERSARY, MANY_DRAWS, ONE_DRAW, WIDE_DRAW
from .tail_bounds import at_least, mean_interval

FEWEST_DRAWS = 32
MOST_PHASES = 2000  # for which the binomial tail is summed

on_draws = partial(claim, problem=CONVEX_PAGING, inputs=ONE_DRAW)
slip = partial(
    on_draws,
    source=Source("convex", "Section 5"),
    finding="slip",
    found_in="statement",
    inputs=WIDE_DRAW,
    assumes=meets_section_5,
)


def _blocks(instance: ConvexInstance) -> list[Block]:
    """Those of Algorithm 1, if the instance comes from it and the benchmark exists."""
    return [block for blocks in instance.draws for block in blocks] if instance.k >= 3 else []


def _benchmark(run: ConvexRun) -> PagingTrace:
    return benchmark(run.instance.k, _blocks(run.instance))


def _per_phase(run: ConvexRun, most: int) -> Iterator[Comparison]:
    step = 0
    for block in _blocks(run.instance):
        moves, own = run.derived(_benchmark), {*block.static, *block.dynamic}
        for phase in block.phases:
            first, last = (bisect_right(moves.evicted_at, t) for t in (step, step + len(phase)))
            step += len(phase)
            count = sum(page in own for page in moves.evicted[first:last])
            yield at_most(count, most, step=step, note="evictions of the block's pages in a phase")


@slip("convex/benchmark-room-as-printed", preconditions=OF_SECTION_5)
def benchmark_room_as_printed(run: ConvexRun) -> Iterator[Comparison]:
    """For any odd k, the benchmark can hold a block's static pages while it serves the others."""
    for block in (block for blocks in run.instance.draws for block in blocks):
        yield at_most(len(block.static) + 1, run.instance.k, note="the static pages and one more")


@slip("convex/benchmark-phase-as-printed", preconditions=f"{OF_SECTION_5} and k >= 3")
def benchmark_phase_as_printed(run: ConvexRun) -> Iterator[Comparison]:
    """The benchmark evicts one page in each phase."""
    return _per_phase(run, 1)


@on_draws(
    "convex/benchmark-phase",
    source=Source("convex", "Section 5"),
    preconditions="the instance comes from Algorithm 1, with k >= 3",
)
def benchmark_phase(run: ConvexRun) -> Iterator[Comparison]:
    """The benchmark is legal, and evicts at most two of a block's pages in each phase."""
    if _blocks(run.instance):
        yield from legal(Run(PAGING, run.instance.paging, run.derived(_benchmark)))
        yield from _per_phase(run, 2)


@on_draws(
    "convex/benchmark-cost",
    source=Source("convex", "Claim 5.1"),
    preconditions=f"the instance comes from Algorithm 1, with k >= 3 and (k + 1) lg n <= N <= "
    f"{MOST_PHASES}",
)
def benchmark_cost(run: ConvexRun) -> Iterator[Comparison]:
    """The benchmark has E[max X] <= 10 N / (k + 1), and so E[||X||_p] <= n^(1/p) times that. In
    each draw a page is evicted once per phase that it ends, and at most 2N / (k - 1) + r + 2 times
    besides. The expected most phases that one page ends is bounded exactly, by binomial tails."""
    instance, plan = run.instance, run.instance.lower_bound
    if plan is None or not (blocks := _blocks(instance)):
        return
    k, n, phases = instance.k, instance.pages // plan.draws, plan.phases
    if phases <= MOST_PHASES and n ** (k + 1) <= 2**phases:
        besides = Fraction(2 * phases, k - 1) + plan.epochs + 1
        ended = Counter(phase[-1] for block in blocks for phase in block.phases)
        for page, count in enumerate(eviction_vector(instance, run.derived(_benchmark))):
            yield at_most(count, ended[page] + besides, note=f"the evictions of page {page}")
        tails = at_least(phases, Fraction(2, k + 1))[1:]
        expected = sum(min(n * tail, Fraction(1)) for tail in tails) + besides
        unit = Fraction(phases, k + 1)
        yield at_most(expected, 10 * unit, note="E[max X]", constant=(expected / unit, 10))


@claim(
    "convex/online-lower-bound",
    source=Source("convex", "Claim 5.2"),
    problem=CONVEX_PAGING,
    algorithms=("convex-det",),
    inputs=MANY_DRAWS,
    evidence="statistical",
    confidence=CONFIDENCE,
    preconditions=f"the instance has at least {FEWEST_DRAWS} draws of Algorithm 1",
)
def online_lower_bound(run: ConvexRun) -> Iterator[Comparison]:
    """Let Y be the mean evictions of the pages that survive e epochs, and
    b = e N H((k + 1) / 2) / (2(k + 1)). Then E[min(Y, 3b)] >= b. With e = r + 1 this bounds
    E[max X], and with e = p it gives E[||X||_p] >= n^(1/p) b / 2."""
    k, plan = run.instance.k, run.instance.lower_bound
    if plan is None or plan.draws < FEWEST_DRAWS:
        return
    x, harmonic = run.derived(evictions), sum(Fraction(1, i + 1) for i in range((k + 1) // 2))
    for epoch in range(plan.epochs):
        b = harmonic * Fraction((epoch + 1) * plan.phases, 2 * (k + 1))
        means = []
        for blocks in run.instance.draws:
            survivors = [page for each in blocks if each.epoch == epoch for page in each.static]
            means.append(min(Fraction(sum(x[page] for page in survivors), len(survivors)), 3 * b))
        note = f"b <= E[min(Y, 3b)] at e = {epoch + 1}"
        yield at_most(b, mean_interval(means, 3 * b), note=note, stands_for=plan.draws)


def _adversary_played(run: ConvexRun, epochs: int, length: int) -> bool:
    """Whether each request was a miss within its block, and the most evicted half went on."""
    instance, size = run.instance, run.instance.k + 1
    steps = zip(instance.sequence, changes(instance.paging, run.trace.moves), strict=True)
    x, active = [0] * instance.pages, list(range(instance.pages))
    for _ in range(epochs):
        blocks = [active[first : first + size] for first in range(0, len(active), size)]
        active = []
        for block in blocks:
            for page, moved in (next(steps) for _ in range(length)):
                if page not in block or (page, 0, 1) not in moved:
                    return False
                for other, _, after in moved:
                    x[other] += not after
            active += sorted(sorted(block, key=lambda page: (x[page], page))[size // 2 :])
    return True


@claim(
    "convex/deterministic-lower-bound",
    source=Source("convex", "Theorem 1.5"),
    problem=CONVEX_PAGING,
    algorithms=("convex-det",),
    inputs=ADVERSARY,
    evidence="interval",
    reconstruction=True,
    preconditions="the algorithm is integral, k >= 3 is odd, and the requests are the adversary's",
)
def deterministic_lower_bound(run: ConvexRun) -> Iterator[Finding]:
    """Against the adversary, with n = 2^r (k + 1) pages and M requests in each block, some page is
    evicted (r + 1)(M - k) / (k + 1) times. The min-max optimum is at most
    16 M / (k^2 - 1) + r + 3, so the ratio tends to at least (r + 1)(k - 1) / 16."""
    instance, k, steps = run.instance, run.instance.k, len(run.instance.sequence)
    epochs = (instance.pages // (k + 1)).bit_length()
    if k < 3 or k % 2 == 0 or 2 * instance.pages != k + 1 << epochs:
        return
    length, rest = divmod(steps, 2**epochs - 1)
    integral = run.trace.moves.held is None and instance.objective == Objective(minmax=True)
    if integral and not rest and _adversary_played(run, epochs, length):
        forced = Fraction(epochs * (length - k), k + 1)
        yield at_most(forced, run.cost, step=steps, note="the worst page's evictions")
        bound = Fraction(16 * length, k * k - 1) + epochs + 2
        yield at_most(Interval(*run.opt), bound, step=steps, note="the optimum")
        yield Count("runs whose bounds force a ratio above 1", forced > bound)
        yield Figure("ratio forced", forced / bound)
        yield Figure("ratio at least", Fraction(run.cost, max(run.opt.upper, 1)))
