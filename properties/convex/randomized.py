"""Section 4.2: the analysis of the randomized reduction, on single runs.

Under the paper's constants a stage outlasts any input that can be checked. So each claim asks of
the constants only what its proof uses, and is checked on the phases that supply it. G is what the
algorithm takes for g(opt).

By Claim 4.2, (18) ends a stage before a power's gradient can double, unless epsilon > ln 2. So the
search for Lemma 4.4 uses the `quota` objective. Claim 4.12 and Corollary 4.13 need constants in the
paper's proportions, under which stages are long: most of their runs have two stages and k = 1, and
z moves in only one. Claim 4.12 is checked under (7), without the paper's larger bound on g(opt).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial, wraps

from certify.core.claims import Check, Comparison, Count, Finding, Source, at_most, claim
from certify.core.exact import Exact
from certify.problems.convex.functions import dot
from certify.problems.convex.model import CONVEX_PAGING
from certify.problems.convex.trace import ConvexRun
from certify.proofs.confidence import CONFIDENCE
from certify.proofs.expectation import branches

from .inputs import ONE_STAGE, RANDOMIZED
from .offline import covers_optimum, offline_cost
from .stages import Phase, Stage, constants_used, phases
from .tail_bounds import mean_interval

SAMPLED_STAGES = 80
MOST_REPLAYED, MOST_OUTCOMES = 3000, 64  # requests, and sequences of random choices
_USUAL = "lambda >= 1, epsilon <= 1/6, g(z_init) <= G / n"
_PROPORTIONATE = "lambda >= 2 c1 T* gamma and eta >= 2 c1 p gamma T*"

section_4 = partial(claim, problem=CONVEX_PAGING, algorithms=("convex-rand",), inputs=RANDOMIZED)


def each_phase(check: Callable[[ConvexRun, Phase], Iterator[Comparison]]) -> Check:
    """The check on each phase in which something happened, saying which constants were in use."""

    @wraps(check)
    def on_run(run: ConvexRun) -> Iterator[Finding]:
        active = [each for each in run.derived(phases) if run.trace.randomized and not each.idle]
        if found := [comparison for phase in active for comparison in check(run, phase)]:
            yield constants_used(run)
            yield from found

    return on_run


def _fine(phase: Phase) -> bool:
    return phase.constants.lag >= 1 and 6 * phase.constants.epsilon <= 1


def _usual(phase: Phase) -> bool:
    return _fine(phase) and phase.starts_low


def _c1(run: ConvexRun, phase: Phase) -> Fraction:
    """The largest c1 whose lambda and eta are no more than those in use."""
    _, eta, lag, stages = phase.constants
    return min(Fraction(lag), Fraction(eta, phase.g.p)) / (2 * stages * run.trace.additive)


def _has_room(phase: Phase) -> bool:
    """epsilon T* >= 5pn, which is c1 >= 5c."""
    return phase.constants.epsilon * phase.constants.stages >= 5 * phase.g.p * phase.n


def _bad_below(run: ConvexRun, phase: Phase, stage: Stage) -> Exact:
    """The right side of (21)."""
    setup = 4 * run.trace.additive * sum(stage.weights)
    return (Fraction(phase.opt, phase.n) - setup) / (4 * run.trace.ratio)


def _is_good(run: ConvexRun, phase: Phase, stage: Stage) -> bool:
    """Definition 4.6."""
    return stage.reason != "(18)" or offline_cost(run, stage) > _bad_below(run, phase, stage)


@section_4("convex/stage-growth", source=Source("convex", "Claim 4.2"), preconditions="lambda >= 1")
@each_phase
def stage_growth(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """In each stage, <w, dz> <= epsilon G / n."""
    bound = phase.constants.epsilon * Fraction(phase.opt, phase.n)
    for stage in phase.stages:
        if phase.constants.lag >= 1 and any(stage.dz):
            yield at_most(dot(stage.weights, stage.dz), bound, step=stage.last)


@section_4("convex/growth-by-stages", source=Source("convex", "Claim 4.3"), preconditions=_USUAL)
@each_phase
def growth_by_stages(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """g(z_final) <= 2 sum(<w, dz>) + (p + 1/2) G <= (2 epsilon (T1 + T3) / n + 2p) G."""
    if _usual(phase):
        p, epsilon = phase.g.p, phase.constants.epsilon
        middle: Exact = (p + Fraction(1, 2)) * phase.opt
        ended = 0
        for stage in phase.stages:
            middle += 2 * dot(stage.weights, stage.dz)
            ended += stage.reason in ("(5)", "(18)")
            yield at_most(phase.g.value(stage.z_final), middle, step=stage.last, note="the first")
            bound = (2 * epsilon * Fraction(ended, phase.n) + 2 * p) * phase.opt
            yield at_most(middle, bound, step=stage.last, note="the second")


@section_4(
    "convex/doublings",
    source=Source("convex", "Lemma 4.4"),
    preconditions=f"{_USUAL}, and a stage ends by (5)",
)
@each_phase
def doublings(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """T1 <= T3 + 2np, where T1 and T3 count the stages that (5) and (18) have ended so far."""
    lead = 0
    for stage in phase.stages if _usual(phase) else ():
        lead += (stage.reason == "(5)") - (stage.reason == "(18)")
        if stage.reason == "(5)":
            yield at_most(lead, 2 * phase.n * phase.g.p, step=stage.last, note="T1 - T3 <= 2np")


@section_4(
    "convex/rand-scaled-cost", source=Source("convex", "Corollary 4.5"), preconditions=_USUAL
)
@each_phase
def rand_scaled_cost(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """g(z_final) <= (4 epsilon T3 / n + 4p) G."""
    spent = 0
    for stage in phase.stages if _usual(phase) else ():
        spent += stage.reason == "(18)"
        factor = 4 * phase.constants.epsilon * Fraction(spent, phase.n) + 4 * phase.g.p
        yield at_most(phase.g.value(stage.z_final), factor * phase.opt, step=stage.last)


@section_4(
    "convex/good-stage-odds",
    source=Source("convex", "Claim 4.7"),
    evidence="statistical",
    confidence=CONFIDENCE,
    preconditions=f"in {SAMPLED_STAGES} stages of a run the right side of (21) is positive",
)
def good_stage_odds(run: ConvexRun) -> Iterator[Finding]:
    """Given the stages before it, a stage is good with probability at least 3/4. This is tested on
    average over the first 80 stages of a run that could be bad."""
    at_risk = [
        (phase, stage)
        for phase in run.derived(phases)
        for stage in phase.stages
        if run.trace.randomized and stage.ended and _bad_below(run, phase, stage) > 0
    ][:SAMPLED_STAGES]
    if len(at_risk) == SAMPLED_STAGES:
        odds = mean_interval([_is_good(run, *each) for each in at_risk], 1)
        yield constants_used(run)
        yield at_most(Fraction(3, 4), odds, step=at_risk[-1][1].last, stands_for=SAMPLED_STAGES)


@section_4(
    "convex/good-stage-probability",
    source=Source("convex", "Claim 4.7"),
    inputs=ONE_STAGE,
    preconditions=f"at most {MOST_REPLAYED} requests and {MOST_OUTCOMES} random outcomes, and (18) "
    "can end a stage in which the right side of (21) is positive",
)
def good_stage_probability(run: ConvexRun) -> Iterator[Finding]:
    """Given the stages before it, a stage is good with probability at least 3/4. The probability is
    exact, over all of the base's random choices."""
    first, length = run.derived(phases)[0], len(run.instance.sequence)
    can_spend = first.n * length * max(first.stages[0].weights) >= first.opt
    if not (run.trace.randomized and length <= MOST_REPLAYED and can_spend):
        return
    cases: dict[object, list[tuple[Fraction, Stage, bool]]] = defaultdict(list)
    for chance, outcome in branches(run, MOST_OUTCOMES) or ():
        history: tuple[object, ...] = ()
        for phase in outcome.derived(phases):
            for stage in phase.stages:
                if _bad_below(run, phase, stage) > 0:
                    cases[history].append((chance, stage, _is_good(run, phase, stage)))
                history += (stage.last, *stage.evicted)
    spending = [case for case in cases.values() if any(s.reason == "(18)" for _, s, _ in case)]
    if spending:
        yield constants_used(run)
    for case in spending:
        odds = Fraction(sum(chance for chance, _, good in case if good), sum(c[0] for c in case))
        yield Count("stages with several outcomes", len(case) > 1)
        note = "3/4 <= the probability that the stage from this request is good"
        yield at_most(Fraction(3, 4), odds, step=case[0][1].first, note=note)


@section_4(
    "convex/good-spending-stages",
    source=Source("convex", "Claim 4.10"),
    preconditions=f"{_USUAL}, and a phase runs for T* >= 20n(p + 1) stages, 0.6 T* of them good",
)
@each_phase
def good_spending_stages(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """At least 0.05 T* stages are good and end by (18)."""
    most = phase.constants.stages
    if _usual(phase) and phase.restarted and most >= 20 * phase.n * (phase.g.p + 1):
        good = [stage for stage in phase.stages if _is_good(run, phase, stage)]
        if 5 * len(good) >= 3 * most:
            spending = sum(stage.reason == "(18)" for stage in good)
            yield at_most(Fraction(most, 20), spending, step=phase.last)


def _p_over_n(phase: Phase) -> Exact:
    """Makes a bound the smaller of the printed one and the one that Theorem 4.9 needs."""
    return Fraction(min(phase.g.p, phase.n), phase.n)


@section_4(
    "convex/offline-linearized-cost",
    source=Source("convex", "Claim 4.11"),
    preconditions=f"{_USUAL}, epsilon T* >= 5pn, and G >= g(opt)",
)
@each_phase
def offline_linearized_cost(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """Over a phase, the optimum pays at most 5 epsilon T* G under the stages' weights, and at most
    p / n of that."""
    if _usual(phase) and _has_room(phase) and covers_optimum(run, phase):
        paid = sum(offline_cost(run, stage) for stage in phase.stages)
        bound = 5 * phase.constants.epsilon * phase.constants.stages * phase.opt
        yield at_most(paid, bound * _p_over_n(phase), step=phase.last)


def _additive_term(run: ConvexRun, phase: Phase, allowance: Exact) -> Iterator[Comparison]:
    setup = _c1(run, phase) * run.trace.additive
    changes = [(stage.weights, stage.dx) for stage in phase.stages]
    for page in range(phase.n):
        excess = sum(weights[page] * (setup - dx[page]) for weights, dx in changes)
        note = f"the sum of w (c1 gamma - dx) for page {page}"
        yield at_most(excess, allowance, step=phase.last, note=note)


@section_4(
    "convex/rand-additive-term",
    source=Source("convex", "Claim 4.12"),
    preconditions=f"{_USUAL}, epsilon T* >= 5pn, G >= g(opt), and for a c1 >= 1, {_PROPORTIONATE}",
)
@each_phase
def rand_additive_term(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """Over a phase, each page has c1 gamma sum(w) <= sum(w dx) + G / n."""
    if _usual(phase) and _has_room(phase) and _c1(run, phase) >= 1 and covers_optimum(run, phase):
        yield from _additive_term(run, phase, Fraction(phase.opt, phase.n))


@section_4(
    "convex/rand-additive-term-scaled",
    source=Source("convex", "Claim 4.12"),
    preconditions=f"{_USUAL}, and for a c1 >= 1, {_PROPORTIONATE}",
)
@each_phase
def rand_additive_term_scaled(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """Over a phase, each page has c1 gamma sum(w) <= sum(w dx) + G / (n epsilon), whatever G is.
    This is what the argument of Claim 3.3 gives, and it is enough for Corollary 4.13."""
    if _usual(phase) and _c1(run, phase) >= 1:
        allowance = Fraction(phase.opt, phase.n) / phase.constants.epsilon
        yield from _additive_term(run, phase, allowance)


@section_4(
    "convex/total-setup-cost",
    source=Source("convex", "Corollary 4.13"),
    preconditions=f"{_USUAL}, epsilon T* >= n, and {_PROPORTIONATE} for c1 = c + 2, where "
    "c = 1 / (epsilon p beta)",
)
@each_phase
def total_setup_cost(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """Over a phase, gamma / beta times the sum of all weights is at most 2 epsilon T* G, and at
    most p / n of that."""
    beta, (epsilon, _, _, stages) = run.trace.ratio, phase.constants
    c = Fraction(1, phase.g.p) / (epsilon * beta)
    if _usual(phase) and epsilon * stages >= phase.n and _c1(run, phase) >= c + 2:
        total = Fraction(run.trace.additive, beta) * sum(sum(s.weights) for s in phase.stages)
        yield at_most(total, 2 * epsilon * stages * phase.opt * _p_over_n(phase), step=phase.last)


@section_4(
    "convex/phase-cost",
    source=Source("convex", "Claim 4.14"),
    preconditions="lambda >= 1, epsilon <= 1/6, and g(z_init) <= G / 2",
)
@each_phase
def phase_cost(run: ConvexRun, phase: Phase) -> Iterator[Comparison]:
    """A phase of T <= T* stages has g(x) <= 2^(p-1) times the sum of (4p + 4 epsilon T / n) G /
    epsilon^p and ((lambda + 2) T + eta)^p g(1)."""
    g, count, (epsilon, eta, lag, _) = phase.g, len(phase.stages), phase.constants
    if _fine(phase) and 2 * g.value(phase.z_init) <= phase.opt:
        scaled = (4 * g.p + 4 * epsilon * Fraction(count, phase.n)) * phase.opt / epsilon**g.p
        additive = ((lag + 2) * count + eta) ** g.p * g.value([1] * phase.n)
        yield at_most(g.value(phase.x), 2 ** (g.p - 1) * (scaled + additive), step=phase.last)
