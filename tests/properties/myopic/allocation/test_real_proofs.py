import math
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st
from support.sizes import few_shrinks, long, sizes

import certify
from certify.core.claims import at_most, equal
from certify.core.problem import Options
from certify.properties.myopic import potentials
from certify.properties.myopic.allocation import all_states, inequalities
from certify.properties.myopic.allocation.state_problem import checked, every_state
from certify.running import registry
from certify.search.reals import boxes
from certify.search.reals.decide import answers
from certify.search.reals.prover import Goal, OverTheReals
from certify.search.reals.queries import Query, log_bounds

PROVED = [claim for claim in all_states.CLAIMS if claim.prove]
# The goal for l = 3, where there is one, takes nearly all of a proof's time.
UP_TO_2 = [replace(each, prove=replace(each.prove, goals=each.prove.goals[:2])) for each in PROVED]


def statuses(body, **fields):
    return {answer.status for answer in answers(Goal("goal", "all", body, **fields))}


@pytest.mark.parametrize(
    "claim",
    [
        *(pytest.param(each, id=f"{each.id}-small") for each in UP_TO_2),
        *(long(each, id=f"{each.id}-full") for each in PROVED if each.prove.goals[2:]),
    ],
)
def test_each_claim_about_states_is_proved(claim):
    (result,) = certify.check(claim=claim, examples=8).claims
    assert result.verdict == "proved"
    assert "l = 2" in result.scope or "every l" in result.scope
    hard = claim.source.statement in ("Lemma 14", "Lemma 20")
    assert hard or "box" not in result.scope
    assert "l = 2 on the box" not in result.scope


@pytest.mark.parametrize("name", ["paging-phi", "paging-psi"])
@few_shrinks()
def test_search_finds_that_a_bound_fails_while_x_rests(name):
    (result,) = certify.check(claim=f"myopic/state-{name}-as-printed").claims
    assert result.verdict == "refuted" and F(result.failure.instance["alpha"]) <= 0


def test_a_certificate_of_a_state_verifies_until_the_state_is_changed(cli, tmp_path):
    path, state = tmp_path / "state.json", {"weights": [1, 1], "rho": [0, 1], "gaps": [1, -1]}
    certify.check(
        claim="myopic/state-paging-phi-as-printed", instance=state | {"alpha": -1}, out=path
    )
    assert cli("verify", path).status == 0
    path.write_text(path.read_text().replace('"alpha":-1', '"alpha":1'))
    assert cli("verify", path).status == 1


@pytest.mark.parametrize("change", [{"gaps": [1, 0]}, {"rho": [0, 0]}, {"weights": [1]}])
def test_what_is_not_a_state_is_refused(change):
    state = {"weights": [1, 1], "rho": [0, 1], "gaps": [1, -1], "alpha": 1} | change
    with pytest.raises(certify.CertifyError):
        certify.check(claim="myopic/state-scales", instance=state)


@pytest.mark.parametrize(
    "inequality",
    [
        inequalities.lemma_13,
        inequalities.inequality_4,
        inequalities.lemma_14,
        inequalities.lemma_15,
        inequalities.section_3_total,
        inequalities.lemma_20,
        inequalities.lemma_21,
        inequalities.section_5_total,
    ],
)
def test_the_prover_alone_refutes_an_inequality_made_false(inequality):
    def wrong(state, log):
        parts = 1 if inequality is inequalities.lemma_13 else 100
        return (
            replace(c, lhs=parts * c.lhs + 2, rhs=parts * c.rhs) for c in inequality(state, log)
        )

    claim = replace(
        registry.claims()["myopic/state-paging-phi"],
        id="wrong",
        check=checked(wrong),
        inputs=certify.Inputs(),
        prove=OverTheReals(
            [every_state(wrong, 1, paging=True), every_state(wrong, 2, paging=True)]
        ),
    )
    assert certify.check(claim=claim).verdict == "refuted"


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("phi", lambda gap, rho, delta, log: potentials.phi(gap, rho, delta + delta, log)),
        ("psi", lambda gap, rho: potentials.plus(rho + 3 * gap)),
        ("psi_rate", lambda gap, rho, dx, drho: drho + 2 * dx if rho + 2 * gap > 0 else 0),
    ],
)
def test_rates_that_are_not_the_derivatives_stop_the_proofs(monkeypatch, name, wrong):
    monkeypatch.setattr(inequalities, name, wrong)
    claim = registry.claims()["myopic/state-paging-psi"]
    prover = replace(claim.prove, lemmas=[replace(goal) for goal in claim.prove.lemmas])
    assert not prover(claim, None, Options()).proved


@few_shrinks()
def test_wrong_rates_are_refuted_on_generated_states(monkeypatch):
    monkeypatch.setattr(inequalities, "psi", lambda gap, rho: potentials.plus(rho + 3 * gap))
    assert certify.check(claim="myopic/state-derivatives").verdict == "refuted"


def test_a_logarithm_is_bounded_soundly():
    def bound(slope):
        def body(real, log):
            if real("z") >= 1:
                yield at_most(log(real("z")), slope * (real("z") - 1))

        return body

    assert statuses(bound(1)) == {"unsat"}
    assert "open" in statuses(bound(F(99, 100)))
    assert statuses(lambda real, log: [at_most(log(3), F(11, 10))]) == {"unsat"}
    assert "open" in statuses(lambda real, log: [at_most(log(3), F(10986, 10000))])
    assert "open" in statuses(lambda real, log: [at_most(F(10987, 10000), log(3))])
    assert all(a < math.log(n) < b for n in range(2, 50) for a, b in [log_bounds(n)])


@pytest.mark.parametrize(
    "body",
    [
        lambda real, log: [equal(real("z") / real("z"), 1)],
        lambda real, log: [equal(log(real("z")), log(real("z")))],
        lambda real, log: [at_most(0, 1)] if real("z") * real("z") < 0 else [],
    ],
)
def test_what_is_undefined_or_vacuous_is_not_proved(body):
    assert "open" in statuses(body)


def test_a_deadline_leaves_a_goal_open():
    goal = Goal("goal", "all", lambda real, log: [at_most(real("z"), real("z"))])
    assert answers(goal, deadline=0)[-1].reason == "the time ran out"


X, Y, LN = z3.Reals("x y ln")


@pytest.mark.parametrize(
    ("excess", "refuted"),
    [
        (X * Y * (3 - X - Y) - z3.Q(101, 100), True),
        (X * Y * (3 - X - Y) - z3.Q(999_999, 1_000_000), False),  # the maximum, 1, is at (1, 1)
        (LN / (X + Y) - z3.Q(38, 100), True),
        (LN / (X + Y) - z3.Q(367, 1000), False),  # the maximum is 1 / e
        (-1 / ((X - 1) * (X - 1)), False),  # undefined at x = 1
        (z3.Real("unboxed") - 100, False),
    ],
)
def test_branch_and_bound_refutes_only_what_is_false(monkeypatch, excess, refuted):
    monkeypatch.setattr(boxes, "MAX_BOXES", 40_000)
    query = Query("", [X + Y <= 3], [], excess > 0, {"ln": X + Y})
    assert boxes.refuted_on(query, {"x": (F(1, 2), 2), "y": (F(1, 2), 2)}) == refuted


@given(st.lists(st.floats(-9, 9), min_size=6, max_size=6))
def test_an_enclosure_holds_the_exact_value(numbers):
    (x_low, x, x_high), (y_low, y, y_high) = sorted(numbers[:3]), sorted(numbers[3:])
    term = (X * Y - z3.Q(1, 3)) / (X - Y) - X / 7
    enclosure = boxes.Enclosure(term, ["x", "y"], {})
    for ends in ([[[x_low], [y_low]], [[x_high], [y_high]]], [[[x], [y]]] * 2):
        low, high = (float(end[0]) for end in enclosure.on(*np.array(ends)))
        if math.isfinite(low) and math.isfinite(high):
            assert low <= (F(x) * F(y) - F(1, 3)) / (F(x) - F(y)) - F(x) / 7 <= high


def ask_cvc5(*files):
    words = [sys.executable, Path(__file__).with_name("ask_cvc5.py"), "0.25", *files]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    return [line.split()[0] for line in lines]


@sizes("which", {"claim": UP_TO_2}, {"paper": "myopic"})
def test_cvc5_confirms_those_that_it_can_of_a_sample_of_the_queries(which, tmp_path):
    result = certify.smtlib(**which, out=tmp_path)
    assert result.verdict == "proved"
    said = ask_cvc5(*[query.file for query in result.queries if query.status == "unsat"][::24])
    assert set(said) <= {"unsat", "unknown"}
    assert said.count("unsat") > len(said) / 3


def test_a_false_goal_is_exported_and_cvc5_finds_it_satisfiable(tmp_path):
    goal = Goal(
        "../false", "all", lambda real, log: [at_most(real("z") * real("z"), 1, note="a\nb")]
    )
    result = certify.smtlib(replace(PROVED[0], prove=OverTheReals([goal])), out=tmp_path)
    (query,) = result.queries
    assert (result.verdict, query.status, *ask_cvc5(query.file)) == ("inconclusive", "open", "sat")
    assert Path(query.file).parent == tmp_path


def test_the_command_writes_files_and_refuses_other_claims(cli, tmp_path):
    finished = cli("smtlib", "--claim", "myopic/state-paging-total", "--out", tmp_path, "--json")
    assert finished.status == 0
    assert {Path(query["file"]) for query in finished.json["queries"]} == set(tmp_path.iterdir())
    assert cli("smtlib", "--claim", "myopic/belady-optimal", "--out", tmp_path).status == 2
    assert cli("smtlib", "--out", tmp_path).status == 2
    assert cli("smtlib", "--paper", "myopic", "--out", tmp_path / "no" / "such").status == 2


STEEP_PHI = ("phi_partials", lambda *state: [50 * d + 50 for d in potentials.phi_partials(*state)])
GREEDY_PHI = ("phi_rate_bound", lambda others, own, inverse_gamma, c, lead: -1000 * inverse_gamma)
GREEDY_PSI = ("psi_rate_bound", lambda inverse_gamma, c, lead: -1000 * inverse_gamma)
USELESS_PSI = ("psi_rate_bound", lambda inverse_gamma, c, lead: 0 * c)
GREEDY_14 = ("_bound_14", lambda totals, log, **_: -1000 * totals.beta)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("partials", STEEP_PHI),
        ("scales", ("plus", lambda value: 2 * potentials.plus(value) - 1)),
        ("convex-phi", GREEDY_14),
        ("convex-phi-small-l", GREEDY_14),
        ("convex-psi", GREEDY_PSI),
        ("convex-total", USELESS_PSI),
        ("paging-phi", GREEDY_PHI),
        ("paging-psi", GREEDY_PSI),
        ("paging-total", USELESS_PSI),
    ],
)
@few_shrinks()
def test_each_claim_about_states_fails_with_a_wrong_formula(monkeypatch, name, fault):
    monkeypatch.setattr(inequalities, *fault)
    claim = replace(registry.claims()[f"myopic/state-{name}"], prove=None)
    assert certify.check(claim=claim).verdict == "refuted"
