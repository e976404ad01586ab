"""Section 3.3: the analysis of the deterministic reduction, under the paper's constants.

G is what the algorithm takes for g(opt). The proofs use only that some schedule costs at most G, so
the claims are checked whenever that is certain, G = g(opt) included.

With even coefficients there is then only one stage, so the search builds uneven instances with up
to four. Those end by (6), but for one with a `quota`, which reaches (5). With p = 1 the gradient
never doubles, so the rules are inconclusive for never reaching (5).
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial

from certify.core.claims import Count, Finding, Interval, Source, at_most, claim
from certify.core.exact import Exact
from certify.problems.convex.functions import dot
from certify.problems.convex.model import CONVEX_PAGING
from certify.problems.convex.trace import ConvexRun, evictions

from .assumptions import OF_SECTION_3, meets_section_3, zeta
from .inputs import DETERMINISTIC, IDLE_HEAVY_PAGE, LARGE_OPTIMUM
from .offline import base_kept_its_word, covers_optimum, g_of_opt, offline_evictions
from .stages import LOW_GUESS, Phase, constants_used, phases

_MOVED = "the paper's constants are in use, z has moved, g(z_init) <= G / n"
_ALL = f"{_MOVED}, G >= g(opt), and the base meets its guarantee"

section_3 = partial(claim, problem=CONVEX_PAGING, algorithms=("convex-det",), inputs=DETERMINISTIC)


def _under_paper_constants(run: ConvexRun) -> list[Phase]:
    if run.instance.constants or run.trace.randomized:
        return []
    return [phase for phase in run.derived(phases) if phase.starts_low and not phase.idle]


def _analysed(run: ConvexRun) -> list[Phase]:
    return [
        phase
        for phase in _under_paper_constants(run)
        if covers_optimum(run, phase) and base_kept_its_word(run, phase)
    ]


def _counts(run: ConvexRun, checked: list[Phase]) -> Iterator[Count]:
    if checked:
        yield constants_used(run)
        yield Count("runs of several stages", any(len(phase.stages) > 1 for phase in checked))


def _additive_term(
    run: ConvexRun, checked: list[Phase], allowance: Callable[[Phase], Exact]
) -> Iterator[Finding]:
    yield from _counts(run, checked)
    for phase in checked:
        excess: list[Exact] = [0] * phase.n
        for stage in phase.stages[: 4 * phase.g.p * phase.n]:
            terms = zip(excess, stage.weights, stage.dx, strict=True)
            excess = [so_far + w * (2 * run.trace.additive - dx) for so_far, w, dx in terms]
            note = f"the sum of w (2 gamma - dx) for page {excess.index(max(excess))}"
            bound = allowance(phase)
            yield at_most(max(excess), bound, step=stage.last, note=note, stands_for=phase.n)


@section_3(
    "convex/additive-term-as-printed",
    source=Source("convex", "Claim 3.3"),
    finding="assumption",
    inputs=IDLE_HEAVY_PAGE,
    preconditions=f"{_MOVED}, and G is exactly g(opt)",
)
def additive_term_as_printed(run: ConvexRun) -> Iterator[Finding]:
    """Over the first T <= 4pn stages, each page has 2 gamma sum(w) <= sum(w dx) + g(opt) / n, even
    if g(opt) meets only (7), and is not as large as (14) assumes."""
    told = _under_paper_constants(run) if run.trace.told else []
    checked = [phase for phase in told if g_of_opt(run) == (phase.opt, phase.opt)]
    return _additive_term(run, checked, lambda phase: Fraction(phase.opt, phase.n))


@section_3(
    "convex/additive-term-large-optimum",
    source=Source("convex", "Claim 3.3"),
    inputs=LARGE_OPTIMUM,
    preconditions=OF_SECTION_3,
)
def additive_term_large_optimum(run: ConvexRun) -> Iterator[Finding]:
    """Over the first T <= 4pn stages, each page has 2 gamma sum(w) <= sum(w dx) + g(opt) / n."""
    checked = [phase for phase in _under_paper_constants(run) if meets_section_3(run, phase)]
    return _additive_term(run, checked, lambda phase: Fraction(phase.opt, phase.n))


@section_3("convex/additive-term", source=Source("convex", "Claim 3.3"), preconditions=_MOVED)
def additive_term(run: ConvexRun) -> Iterator[Finding]:
    """Over the first T <= 4pn stages, each page has 2 gamma sum(w) <= sum(w dx) + G / (n epsilon).
    With the factor 1 / epsilon, the claim needs only (7), and not (14)."""
    return _additive_term(
        run,
        _under_paper_constants(run),
        lambda phase: Fraction(phase.opt, phase.n) / phase.constants.epsilon,
    )


@section_3("convex/linearized-cost", source=Source("convex", "Claim 3.4"), preconditions=_ALL)
def linearized_cost(run: ConvexRun) -> Iterator[Finding]:
    """Over the first T <= 4pn stages, the sum of <grad g(z_final), dz> is at most
    g(z_final) / 2 + (p + 1) G, for any G >= g(opt)."""
    yield from _counts(run, run.derived(_analysed))
    for phase in run.derived(_analysed):
        g = phase.g
        total: Exact = 0
        for stage in phase.stages[: 4 * g.p * phase.n]:
            total += dot(g.gradient(stage.z_final), stage.dz)
            bound = Fraction(g.value(stage.z_final), 2) + (g.p + 1) * phase.opt
            yield at_most(total, bound, step=stage.last)


@section_3("convex/scaled-cost", source=Source("convex", "Corollary 3.5"), preconditions=_ALL)
def scaled_cost(run: ConvexRun) -> Iterator[Finding]:
    """After each of the first 4pn stages, g(z) <= 2(p + 2) G, for any G >= g(opt)."""
    yield from _counts(run, run.derived(_analysed))
    for phase in run.derived(_analysed):
        factor = 2 * (phase.g.p + 2)
        for stage in phase.stages[: 4 * phase.g.p * phase.n]:
            value = phase.g.value(stage.z_final)
            constant = Fraction(value, phase.opt), factor
            yield at_most(value, factor * phase.opt, step=stage.last, constant=constant)


def _stages_needed(run: ConvexRun, phase: Phase) -> int:
    """A guessing run starts afresh after 2pn stages, so its phases never hold more. If G covers the
    next request too, a run that was told G would have opened one more stage for it."""
    first, last = phase.stages[0], phase.stages[-1]
    cut_short = phase.restarted and last.reason != LOW_GUESS
    if cut_short and phase.last < len(run.instance.sequence):
        one_more = offline_evictions(run, first.first, phase.last + 1)
        return len(phase.stages) + (phase.g.value(one_more) <= phase.opt)
    return len(phase.stages)


@section_3(
    "convex/stage-count",
    source=Source("convex", "Lemma 3.6"),
    preconditions=f"{_ALL}, over several stages",
)
def stage_count(run: ConvexRun) -> Iterator[Finding]:
    """There are at most 2pn stages, for any G >= g(opt)."""
    checked = [phase for phase in run.derived(_analysed) if len(phase.stages) > 1]
    yield from _counts(run, checked)
    for phase in checked:
        for reason in "(5)", "(6)":
            yield Count(f"stages ended by {reason}", phase.ended_by(reason))
        yield at_most(_stages_needed(run, phase), 2 * phase.g.p * phase.n, step=phase.last)


def _cost_bound(phase: Phase, opts: Iterable[Exact], phase_count: int = 1) -> Interval:
    """Theorem 3.7's bound at a lower and an upper value of g(opt)."""
    p, epsilon = phase.g.p, phase.constants.epsilon
    additive = zeta(phase, phase_count) * phase.g.value([1] * phase.n)
    return Interval(*((p + 2) * (2 / Fraction(epsilon)) ** p * opt + additive for opt in opts))


@section_3(
    "convex/det-cost",
    source=Source("convex", "Theorem 3.7"),
    evidence="interval",
    preconditions=f"{_ALL}, and G is given",
)
def det_cost(run: ConvexRun) -> Iterator[Finding]:
    """g(x) <= (p + 2)(2cp alpha)^p g(opt) + 2^(p-1) (2pn(lambda + 2))^p g(1), with c = 8. It passes
    with the lower bound on g(opt), and fails only if it fails with G."""
    checked = run.derived(_analysed) if run.trace.told else []
    yield from _counts(run, checked)
    for phase in checked:
        opt = g_of_opt(run)
        lower = opt.lower if run.instance.knows_optimum else phase.opt
        bound = _cost_bound(phase, (lower, phase.opt))
        yield at_most(phase.g.value(phase.x), bound, step=phase.last)


@section_3(
    "convex/guessing-cost",
    source=Source("convex", "Theorem 1.4"),
    evidence="interval",
    reconstruction=True,
    preconditions="the paper's constants are in use, g(opt) is guessed, there is a restart, and "
    "the base meets its guarantee",
)
def guessing_cost(run: ConvexRun) -> Iterator[Finding]:
    """The last guess is at most 2^p g(opt). Over h phases the real evictions x have
    g(x) <= (p + 2)(8cp alpha)^p g(opt) + 2^(p-1) (2hpn(lambda + 2))^p g(1)."""
    if run.trace.told or not _under_paper_constants(run):
        return
    found = run.derived(phases)
    if len(found) > 1 and all(base_kept_its_word(run, phase) for phase in found):
        last, p = found[-1], found[-1].g.p
        yield constants_used(run)
        ceiling = Interval(*(2**p * opt for opt in g_of_opt(run)))
        yield at_most(last.opt, ceiling, step=last.stages[0].first, note="the last guess")
        bound = _cost_bound(last, (4**p * opt for opt in g_of_opt(run)), len(found))
        yield at_most(last.g.value(run.derived(evictions)), bound, step=last.last)
