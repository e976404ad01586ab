from dataclasses import replace
from fractions import Fraction

import pytest
from msgspec import structs
from support.convex import Thrasher, cycle, instance, outcome, repeat, run, variant, verdict
from support.sizes import some_fixed_inputs

import certify
from certify.algorithms.convex import ConvexDet, ConvexRand
from certify.problems.convex.constants import Guarantee, constants


def test_the_constants_are_the_papers():
    assert constants(False, 2, 3, Guarantee(5, 7)) == (Fraction(1, 80), 672, 168, 12)
    stages = 2805 * 4 * 5 * 3
    lag = 2 * 2805 * stages * 7
    assert constants(True, 2, 3, Guarantee(5, 7)) == (Fraction(1, 5610), 2 * lag, lag, stages)


def test_stages_worked_by_hand():
    # k = 1, n = 2, p = 2: epsilon = 1/16, z starts at 4, and the lag is 16. With G = 72, (6) is
    # z >= 6: page 0's 48th eviction, at request 96, when page 1 has had 47.
    # Page 1 then needs 17 more, and page 0 gets 2 past its lag.
    stages = run("convex-det", cycle(1, 80, estimate=72)).trace.stages
    assert [stage.step for stage in stages] == [1, 97, 132]
    assert [list(stage.weights) for stage in stages] == [
        [8, 8],
        [12, Fraction(95, 8)],
        [Fraction(97, 8), 12],
    ]


def test_z_stops_inside_the_step_that_ends_a_stage():
    weight = run("convex-det", cycle(1, 60, estimate=70)).trace.stages[1].weights[0]
    assert 0 <= (weight / 2) ** 2 - 35 < 1e-6


def test_with_even_coefficients_and_the_true_optimum_there_is_one_stage():
    played = run("convex-det", cycle(2, 500, knows_optimum=True))
    assert len(played.trace.stages) == 1
    assert verdict("stage-count", played) == "vacuous"


def test_guessing_reaches_every_ending_under_the_papers_constants():
    found = outcome("det-rules", run("convex-det", cycle(2, 600)))
    assert found.verdict == "passed"
    assert all(found.counts.values()) and len(found.counts) == 5


@pytest.mark.parametrize("base", ["bbn", "fifo"])
def test_other_bases_follow_the_rules(base):
    played = run("convex-det", cycle(2, 500), base)
    assert (played.trace.moves.held is not None) == (base == "bbn")
    assert len(played.trace.stages) > 1
    assert verdict("det-rules", played) == verdict("base-guarantee", played) == "passed"


def test_a_base_that_breaks_its_guarantee_is_refuted_and_the_analysis_does_not_apply():
    played = run(variant(ConvexDet, Thrasher), instance(2, 3, [2, repeat(900, 0, 1)]))
    assert verdict("base-guarantee", played) == "refuted"
    assert verdict("det-rules", played) == "passed"
    assert verdict("scaled-cost", played) == verdict("guessing-cost", played) == "vacuous"


def no_lag(parent):
    class NoLag(parent):
        def __init__(self, setting):
            super().__init__(replace(setting, constants=setting.constants._replace(lag=0)))

    return NoLag


def no_weight_update(parent):
    class NoWeightUpdate(parent):
        def __init__(self, setting):
            super().__init__(setting)
            first = setting.g.gradient(self.z)
            self.setting = replace(setting, start_base=lambda _: setting.start_base(first))

    return NoWeightUpdate


def no_five(parent):
    return type("NoFive", (parent,), {"doubled": lambda *_: False})


def no_six(parent):
    return type("NoSix", (parent,), {"grown": lambda *_: set()})


def no_restart(parent):
    return type("NoRestart", (parent,), {"must_restart": lambda _: False})


class NoEighteen(ConvexRand):
    is_over = ConvexDet.is_over


DROPPED = [no_lag, no_weight_update, no_five, no_six, no_restart]


@pytest.mark.parametrize(
    "policy",
    [drop(parent) for parent in (ConvexDet, ConvexRand) for drop in DROPPED] + [NoEighteen],
)
def test_the_search_refutes_a_reduction_that_drops_a_rule(policy, monkeypatch):
    monkeypatch.setattr("certify.search.witness.MAX_ATTEMPTS", 2)
    monkeypatch.setattr("certify.search.generated.HYPOTHESIS_SHRINKS", 1)
    rules = "convex/rand-rules" if issubclass(policy, ConvexRand) else "convex/det-rules"
    # No fixed input shows this one fault, and they are slow when stages do not end.
    generated = policy.__name__ == "NoFive" and issubclass(policy, ConvexRand)
    with some_fixed_inputs(100 if generated else 1):
        gate, result = certify.check(variant(policy), claim=rules).claims
    assert (gate.verdict, result.verdict) == ("passed", "refuted")


def test_a_stage_that_starts_without_a_flush_is_refuted():
    played = run("convex-det", cycle(2, 5))
    first = played.trace.stages[0]
    played.trace.stages.append(structs.replace(first, step=len(played.instance.sequence)))
    played.trace.stages[0] = first
    assert verdict("det-rules", played) == "refuted"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--algo", "convex-det", "--base", "bbn-rand"], "needs a deterministic base"),
        (["--algo", "convex-det", "--base", "belady"], "must be an online algorithm"),
        (["--algo", "convex-rand", "--base", "convex-det"], "must be an online algorithm"),
        (["--algo", "convex-det", "--base", "landlrd"], "did you mean landlord"),
        (["--algo", "convex-det", "--k", "500"], "--k from 1 to 30"),
    ],
)
def test_bad_flags(cli, words, cause):
    status, _, message = cli("check", *words)
    assert status == 2 and cause in message


def test_a_users_base_declares_its_guarantee(cli, tmp_path):
    path = tmp_path / "mine.py"
    source = (
        "from certify.algorithms.weighted import Landlord\n"
        "class Mine(Landlord):\n"
        "    guarantee = staticmethod(lambda k, n: ({}, 0))\n"
    )
    given = '{"k": 2, "pages": 3, "requests": [{"repeat": [0, 1, 2], "times": 20}]}'
    for ratio, status in (("k", 0), ("1", 1), ("1.5", 2)):
        path.write_text(source.format(ratio))
        words = ["--algo", "convex-det", "--base", f"{path}:Mine", "--instance", given]
        assert cli("check", *words).status == status
