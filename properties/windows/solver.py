"""The whole solver of the hitting-set program: Lemma 5.4, Corollary 5.15, and (A1) to (A3)."""

from bisect import bisect_left
from collections.abc import Iterator

from certify.core.claims import Comparison, at_most, holds
from certify.core.exact import Exact
from certify.problems.windows.schedule import WindowsRun

from .assumptions import literal, sparse
from .common import (
    OFFLINE,
    ONLINE,
    PIPELINES,
    SOLVER,
    benchmark,
    ceil_log,
    converted,
    feasible,
    heaviest,
    solving,
    stated,
    within,
)
from .covers import mean_cost, near_its_dual, paging_factor
from .nets import DOUBLE_ONLINE, ON_NET_TILES, expected_double_cost
from .partitions import partitions
from .reductions import ON_TILES
from .stages import double_solution, right_cover

# Lemmas 5.2 and 5.3 around the cover; both directions of Lemma 5.5 around the double extensions.
ONLINE_FACTOR = 2 * 18 * 3 + 3 * DOUBLE_ONLINE * 3
OFFLINE_FACTOR = 2 * 3 + 3 * 16 * 3 + 1  # the 1 is for the solver's tolerance


def _expected_right_cost(run: WindowsRun) -> Exact:
    return 3 * mean_cost(run.derived(partitions).cover, run.derived(right_cover))


def _spare(run: WindowsRun) -> Exact:
    return 12 * heaviest(run.instance.weights, run.instance.k + 1)


@stated("right-online", "Lemma 5.4", ONLINE, rests_on=ON_TILES)
def right_online(run: WindowsRun) -> Iterator[Comparison]:
    """Each of bbn-rand's caches makes a tiled cover of the partitions K_p. The stars from them cost
    on average at most 108 ceil(log2(k + 2)) times the best schedule's solution, plus 12 times the k
    + 1 largest weights."""
    factor, best = 6 * paging_factor(run.instance.k), run.derived(benchmark).cost
    yield within(run.derived(_expected_right_cost), factor, best, "", plus=_spare(run))


@stated("right-offline", "Lemma 5.4", OFFLINE, rests_on=ON_TILES)
def right_offline(run: WindowsRun) -> Iterator[Comparison]:
    """The tiled cover of the partitions K_p is optimal, and its stars cost at most 6 times the best
    schedule's solution, each to within 1 part in 10,000."""
    tiles, cover = run.derived(partitions), run.derived(right_cover)
    yield from near_its_dual(tiles.cover, cover)
    yield within(
        tiles.marked(cover.selected).cost, 6 * SOLVER, run.derived(benchmark).cost, "stars"
    )


@stated("stars-from-marks", "Section 5.1.1", PIPELINES, rule=True, rests_on=ON_TILES)
def stars_from_marks(run: WindowsRun) -> Iterator[Comparison]:
    """The solution is what Lemmas 5.3 and 5.5 make of the cover and of the two rounds. A page is
    promised a star from the first mark in its tile to the tile's end, and the requests that start
    in that time are given up until their penalties would exceed its weight."""
    tiles, double, found = run.derived(partitions), run.derived(double_solution), converted(run)
    marks = tiles.first_marks([*run.derived(right_cover).selected, *double.stars])
    expected = tiles.marked(marks, double.paid | tiles.affordable(marks, double.paid))
    yield holds(found.stars == expected.stars, "the stars", stands_for=len(found.stars) or 1)
    yield holds(found.paid == expected.paid, "the penalties")
    promises = sorted((page, t, tiles.end(page, t)) for page, t in marks)
    yield holds(sorted(solving(run).promises) == promises, "the promises")


@stated("monotonicity", "Property (A1)", ONLINE)
def monotonicity(run: WindowsRun) -> Iterator[Comparison]:
    """No star is withdrawn: a promised one is placed when the promise ends."""
    solution = run.derived(converted)
    for page, _, until in solving(run).promises:
        kept = until > solution.line.length or (page, until) in solution.stars
        yield holds(kept, f"page {page} gets the star that it was promised", step=until)


@stated("past-preservation", "Property (A2)", ONLINE)
def past_preservation(run: WindowsRun) -> Iterator[Comparison]:
    """A star announced at step t is at t or later. The solver itself reports when it announced
    each star, at the end of the run."""
    for page, t, announced in solving(run).stars:
        yield at_most(announced, t, step=announced, note=f"a star on page {page}")


@stated("sparsity", "Property (A3)", ONLINE)
def sparsity(run: WindowsRun) -> Iterator[Comparison]:
    """A page has at most one future star, known only as a promise. Each of its requests that is
    open during the promise is hit in the end, or its penalty is paid. The solver itself reports
    when it announced each star, at the end of the run."""
    record, solution = solving(run), run.derived(converted)
    for _, t, announced in record.stars:
        yield at_most(t, announced, step=announced, note="only a promise speaks of the future")
    promises: dict[int, list[tuple[int, int]]] = {}
    for page, since, until in sorted(record.promises):
        own = promises.setdefault(page, [])
        yield at_most(own[-1][1] if own else 1, since, step=since, note="one promise at a time")
        own.append((since, until))
    for t, window in solution.line.windows.items():
        own = promises.get(window.page, [])
        begun = bisect_left(own, (t + 1, 0))
        if begun and own[begun - 1][1] > window.start:
            yield holds(t in solution.paid or solution.hits(window), "the promise is kept", step=t)


@literal("sparsity-printed", "Lemma 5.4", ("windows-online",), "slip", "statement")
def sparsity_printed(run: WindowsRun) -> Iterator[Comparison]:
    """The solution for the right extensions meets (A3): a future star hits every request for its
    page that is open, and is not given up."""
    return sparse(run.derived(partitions).marked(run.derived(right_cover).selected))


@stated("program-online", "Corollary 5.15", ONLINE, rests_on=ON_NET_TILES)
def program_online(run: WindowsRun) -> Iterator[Comparison]:
    """The online solution meets (R1) and (D1). In expectation it costs at most 5940 ceil(log2(k +
    2)) times the best schedule's solution, plus 12 times the k + 1 largest weights."""
    solution, tiles = run.derived(converted), run.derived(partitions)
    yield from feasible(solution, "R1", "D1")
    stages = tiles.cover.cost(run.derived(right_cover).selected) + run.derived(double_solution).cost
    yield at_most(solution.cost, 3 * stages, note="the solution against its stages")
    expected = run.derived(_expected_right_cost) + 3 * expected_double_cost(run)
    factor, best = ONLINE_FACTOR * ceil_log(tiles.line.k + 2), run.derived(benchmark).cost
    yield within(expected, factor, best, "the expected cost", plus=_spare(run))


@stated("program-offline", "Corollary 5.15", OFFLINE)
def program_offline(run: WindowsRun) -> Iterator[Comparison]:
    """The offline solution meets (R1) and (D1), and costs at most 151 times the best schedule's."""
    solution = run.derived(converted)
    yield from feasible(solution, "R1", "D1")
    yield within(solution.cost, OFFLINE_FACTOR, run.derived(benchmark).cost, "")
