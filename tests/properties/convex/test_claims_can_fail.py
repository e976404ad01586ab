"""Each claim is refuted by a broken algorithm, a tampered trace or a wrong constant."""

from dataclasses import replace
from fractions import Fraction

import pytest
from msgspec import structs
from support.convex import Thrasher, cycle, instance, repeat, run, variant, verdict

import certify
from certify.algorithms.convex import ConvexDet, ConvexRand
from certify.algorithms.weighted import Landlord
from certify.core.checker import check_run
from certify.core.problem import Options
from certify.core.run import Run, play
from certify.problems.convex import constants, lower_bound
from certify.problems.convex.adversary import against
from certify.problems.convex.functions import PowerSum
from certify.problems.convex.trace import StageStart
from certify.problems.paging.models import WEIGHTED_PAGING
from certify.problems.paging.trace import PagingTrace
from certify.properties.convex import aimed, arithmetic, lower_bounds
from certify.running.user_code import resolve_algorithm

THRASHED = [repeat(12, 2, repeat(300, 0, 1))]  # the optimum evicts twice a period
TINY = {"epsilon": "1/6", "eta": 6, "lag": 1, "stages": 60}
PROPORTIONATE = {"epsilon": "1/6", "eta": 4000, "lag": 2000, "stages": 180}


def tampered(played, **fields):
    trace = structs.replace(played.trace, **fields)
    return Run(played.problem, played.instance, trace, played.algorithm)


def reweighted(played, factor):
    stages = [StageStart(s.step, [w * factor for w in s.weights]) for s in played.trace.stages]
    return tampered(played, stages=stages)


def split(played, steps):
    return tampered(played, stages=[StageStart(t, played.trace.stages[0].weights) for t in steps])


class EndlessDet(ConvexDet):
    def is_over(self, stage, evicted):
        return False


@pytest.mark.parametrize("name", ["linearized-cost", "scaled-cost", "stage-count", "det-cost"])
def test_section_3_fails_when_the_weights_hide_the_thrashing(name):
    played = run(variant(EndlessDet, Thrasher), instance(2, 3, THRASHED, estimate=400))
    if name == "stage-count":
        played = split(played, range(1, 1300, 100))
    assert verdict(name, reweighted(played, 0)) == "refuted"


def test_a_restart_does_not_hide_a_stage_too_many():
    """With p = 2 and n = 3 a phase may have 12 stages. The optimum evicts nothing."""
    played = run("convex-det", instance(2, 3, [repeat(20, 0, 1)]))
    assert verdict("stage-count", split(played, range(1, 13))) == "passed"
    assert verdict("stage-count", split(played, range(1, 14))) == "refuted"


def test_guessing_fails_when_the_weights_hide_the_thrashing():
    played = run(variant(ConvexDet, Thrasher), instance(2, 3, THRASHED))
    assert verdict("guessing-cost", reweighted(played, 0)) == "refuted"


def test_the_additive_term_fails_with_inflated_weights():
    played = run("convex-det", instance(2, 4, [repeat(100, 0, 1, 2)]))
    assert verdict("additive-term", played) == "passed"
    assert verdict("additive-term", reweighted(played, 1000)) == "refuted"


def test_claim_3_3_fails_with_inflated_weights_although_the_optimum_is_large():
    given = instance(1, 3, [repeat(130, 0, 1)], objective={"p": 1}, knows_optimum=True)
    played = run("convex-det", given)
    assert verdict("additive-term-large-optimum", played) == "passed"
    assert verdict("additive-term-large-optimum", reweighted(played, 100)) == "refuted"


@pytest.mark.parametrize("kind", ["det", "rand"])
def test_initialization_fails_if_the_gradient_is_too_steep_for_p(kind, monkeypatch):
    played = run(f"convex-{kind}", cycle(2, 3))
    assert verdict(f"{kind}-initialization", played) == "passed"
    gradient = PowerSum.gradient
    monkeypatch.setattr(PowerSum, "gradient", lambda g, x: [9 * w for w in gradient(g, x)])
    assert verdict(f"{kind}-initialization", tampered(played)) == "refuted"


class NoEighteen(ConvexRand):
    is_over = ConvexDet.is_over


@pytest.mark.parametrize(
    "name", ["stage-growth", "growth-by-stages", "doublings", "rand-scaled-cost", "phase-cost"]
)
def test_section_4_fails_without_condition_18(name):
    given = cycle(1, 1500, objective={"p": 4}, constants=TINY)
    assert verdict(name, run(variant(NoEighteen), given)) == "refuted"


def test_a_thrashing_base_makes_most_stages_bad():
    given = instance(3, 4, [repeat(180, 2, 3, repeat(60, 0, 1))], estimate=800)
    given = structs.replace(given, constants=constants.Reduced(eta=6, epsilon=Fraction(1, 6)))
    unaudited = replace(resolve_algorithm(variant(ConvexRand, Thrasher)), audit=None)
    assert verdict("good-stage-odds", play(unaudited.problem, unaudited, given, 0)) == "refuted"


@pytest.mark.parametrize("odds, due", [(Fraction(1, 4), "passed"), (Fraction(1, 3), "refuted")])
def test_a_base_may_thrash_in_a_quarter_of_its_runs_and_no_more(odds, due):
    def moody(k, chance):
        return Thrasher(k) if chance.flip(odds) else Landlord(k)

    algorithm = variant(
        ConvexRand, certify.Algorithm("moody", WEIGHTED_PAGING, moody, randomized=True)
    )
    given = next(aimed.stages_at_risk(Options(), algorithm))
    assert verdict("good-stage-probability", run(algorithm, given)) == due


def test_stages_that_end_for_no_reason_are_not_spending_stages():
    given = cycle(2, 70, estimate=10**6, constants=TINY | {"stages": 180})
    played = split(run("convex-rand", given), [1, *range(20, 205)])
    assert verdict("good-spending-stages", played) == "refuted"


@pytest.mark.parametrize(
    "name",
    [
        "offline-linearized-cost",
        "rand-additive-term",
        "rand-additive-term-scaled",
        "total-setup-cost",
    ],
)
def test_the_sums_of_section_4_fail_with_inflated_weights(name):
    given = cycle(2, 4, estimate=10**7, constants=PROPORTIONATE)
    played = split(run("convex-rand", given, "landlord"), [1, 9])
    assert verdict(name, played) == "passed"
    assert verdict(name, reweighted(played, 10**6)) == "refuted"


def test_the_closing_step_fails_with_c_560(monkeypatch):
    monkeypatch.setattr(constants, "C_RANDOMIZED", 560)
    assert certify.check(claim="convex/phase-ends").verdict == "refuted"


def test_the_tail_bound_fails_with_a_faster_rate(monkeypatch):
    monkeypatch.setattr(arithmetic, "RATE", Fraction(1, 10))
    assert certify.check(claim="convex/good-stage-tail").verdict == "refuted"


def test_the_stage_count_would_not_close_with_a_weaker_corollary(monkeypatch):
    monkeypatch.setattr(arithmetic, "Fraction", lambda *_: 1)
    assert certify.check(claim="convex/stage-count-closes").verdict == "refuted"


def drawn(k, **plan):
    pages = lower_bound.LowerBound(**plan).pages(k)
    return instance(k, pages, lower_bound=plan, objective={"minmax": True})


@pytest.mark.parametrize("name", ["benchmark-phase", "benchmark-cost"])
def test_an_online_schedule_is_no_benchmark(name, monkeypatch):
    given = drawn(7, epochs=2, phases=32)
    assert verdict(name, run(None, given)) == "passed"
    online = run(variant(EndlessDet, Thrasher), given).trace.moves
    monkeypatch.setattr(lower_bounds, "benchmark", lambda *_: online)
    assert verdict(name, run(None, given)) == "refuted"


def test_the_benchmark_beats_the_bound_on_online_algorithms():
    given = drawn(3, epochs=1, phases=60, draws=64)
    played = run("convex-det", given)
    assert verdict("online-lower-bound", played) == "passed"
    offline = lower_bound.benchmark(3, [block for blocks in given.draws for block in blocks])
    assert verdict("online-lower-bound", tampered(played, moves=offline)) == "refuted"


def test_the_deterministic_bound_needs_its_own_adversary_and_a_true_cost():
    given = against(resolve_algorithm("convex-det"), 3, 3, 30)
    played = run("convex-det", given)
    assert verdict("deterministic-lower-bound", played) == "passed"
    assert verdict("deterministic-lower-bound", run("convex-det", given, "mru")) == "vacuous"
    understated = replace(tampered(played), problem=replace(played.problem, cost=lambda _: 10))
    assert verdict("deterministic-lower-bound", understated) == "refuted"


def test_the_gap_claim_fails_with_a_false_optimum():
    played = run(None, cycle(2, 6, objective={"minmax": True}))
    assert verdict("integrality-gap", played) == "passed"
    false = replace(played.problem.optimum, check=lambda *_: played.opt._replace(lower=1, upper=1))
    problem = replace(played.problem, optimum=false)
    assert verdict("integrality-gap", Run(problem, played.instance, None)) == "refuted"


@pytest.mark.parametrize(
    "fields",
    [
        {"moves": PagingTrace()},
        {"stages": [StageStart(1, [1, 1, 1]), StageStart(1, [1, 1, 1])]},
        {"stages": [StageStart(1, [1, 1])]},
        {"stages": [StageStart(1, [1, 1, -1])]},
        {"additive": 0},
        {"told": 10**9},
    ],
)
def test_a_malformed_trace_is_illegal(fields):
    played = tampered(run("convex-det", cycle(2, 3)), **fields)
    gate = played.problem.feasibility
    assert check_run([], played)[gate].verdict == "refuted"
