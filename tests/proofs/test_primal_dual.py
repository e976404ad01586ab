"""The general checker, on online set cover, and paging's LP against an LP solver."""

import runpy
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import certify
from certify.core.checker import check_run
from certify.core.covering import Constraint, Raise
from certify.core.errors import TraceError
from certify.core.run import play
from certify.problems.paging.covering import PagingLP
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.models import WEIGHTED_PAGING
from certify.proofs.primal_dual import PrimalDual


class SetCover:
    """Element t arrives at step t. Set "a" counts twice toward the second."""

    costs = {"a": 2, "b": 3, "c": 4}  # noqa: RUF012
    rows = ({"a": 1, "b": 1}, {"a": 2, "c": 1}, {"b": 1, "c": 1})

    def cost(self, variable):
        return self.costs[variable]

    def constraint(self, step, name):
        if name > step:
            raise TraceError("it has not arrived", step)
        return Constraint(self.rows[name - 1], 1)

    def separate(self, step, x, raised):
        return [self.constraint(step, step)]


GOOD = [Raise({"a": 1}, [(1, 2)]), Raise(), Raise({"b": 1}, [(3, 1)], charge=2)]
PREPAID = [GOOD[0]._replace(charge=4), *GOOD[1:]]


def judge(steps, evidence="exact", **factors):
    claim = certify.Claim(
        id="cover",
        statement="",
        problem=WEIGHTED_PAGING,
        evidence=evidence,
        check=lambda run: PrimalDual(SetCover(), **{"ratio": 2, **factors}).check(steps),
    )
    return check_run([claim], play(WEIGHTED_PAGING, None, None, 0))[claim]


def test_a_sound_analysis_gives_its_primal_and_dual():
    outcome = judge(PREPAID)
    assert outcome.verdict == "passed"
    assert outcome.figures == {"primal": 5, "dual": 3}
    assert outcome.constant == (Fraction(5, 3), 2)


@pytest.mark.parametrize(
    ("steps", "step", "note"),
    [
        (GOOD, 3, "the charges cover"),
        ([*GOOD[:2], Raise({"b": 1}, [(3, 1)])], 3, "primal increase"),
        ([Raise({"a": Fraction(1, 2)}, [(1, 2)])], 1, "primal is feasible"),
        ([Raise({"a": 1}, [(1, 3)])], 1, "dual constraint of x[a]"),
        ([Raise({"a": 1}, [(1, 1)]), Raise({}, [(2, 1)])], 2, "dual constraint of x[a]"),
        ([GOOD[0], Raise({"a": Fraction(-1, 2)})], 2, "never falls"),
        ([GOOD[0], Raise({}, [(1, -1)])], 2, "never fall"),
        ([Raise({"a": 1}, [(3, 2)])], 1, "not arrived"),
    ],
)
def test_each_condition_can_fail(steps, step, note):
    violation = judge(steps).violation
    assert violation.step == step
    assert note in violation.note


def test_prefixes_may_stand_in_for_steps():
    assert judge(GOOD, stepwise=False).verdict == "passed"
    assert judge(GOOD, stepwise=False, ratio=Fraction(3, 2)).violation.step == 3


def test_an_overloaded_dual_is_scaled_down():
    assert judge([Raise({"a": 1}, [(1, 4)])], overload=2).figures["dual"] == 2
    assert judge([Raise({"a": 1}, [(1, 5)])], overload=2).verdict == "refuted"


def test_floats_need_float_evidence_and_nan_never_passes():
    steps = [Raise({"a": 1}, [(1, 2 + 1e-13)])]
    assert judge(steps, "float").verdict == "passed"
    with pytest.raises(certify.CertifyError, match="float"):
        judge(steps)
    assert judge([Raise({"a": 1}, [(1, float("nan"))])], "float").verdict == "inconclusive"


instances = st.builds(
    PagingInstance,
    k=st.integers(1, 3),
    weights=st.lists(st.integers(1, 9), min_size=5, max_size=5),
    requests=st.lists(st.integers(0, 4), min_size=3, max_size=10),
    cost=st.just("evict"),
)


def all_constraints(lp, instance, step):
    seen = set(instance.requests[:step])
    subsets = (s for size in range(len(seen) + 1) for s in combinations(seen, size))
    return [lp.constraint(step, pages) for pages in subsets]


@given(instances)
def test_the_paging_lp_has_the_offline_optimum(instance):
    lp, steps = PagingLP(instance), range(1, len(instance.requests) + 1)
    rows = [row for step in steps for row in all_constraints(lp, instance, step)]
    solved = linprog(
        [lp.cost(t) for t in steps],
        [[-row.coefficients.get(t, 0) for t in steps] for row in rows],
        [-row.demand for row in rows],
    )
    assert solved.fun == pytest.approx(play(WEIGHTED_PAGING, None, instance, 0).opt.lower)


@given(instances, st.randoms(use_true_random=True))
def test_separation_finds_a_violated_set_whenever_there_is_one(instance, draw):
    lp, x = PagingLP(instance), {}

    def violated(rows):
        return any(sum(x.get(v, 0) for v in row.coefficients) < row.demand for row in rows)

    for step in range(1, len(instance.requests) + 1):
        raised = {draw.randint(1, step): Fraction(draw.randint(0, 4), 3) for _ in range(2)}
        x.update({v: x.get(v, 0) + amount for v, amount in raised.items()})
        found = violated(list(lp.separate(step, x, raised)))
        assert found == violated(all_constraints(lp, instance, step))


def test_the_examples_in_the_manual_run():
    def example(page):
        names = {}
        text = (Path(__file__).parents[2] / "docs" / page).read_text()
        exec(text.split("```python")[1].split("```")[0], names)
        return names

    script = Path(__file__).parents[2] / "examples" / "covering_lp.py"
    *comparisons, primal, dual = runpy.run_path(str(script))["findings"]
    assert all(each.lhs <= each.rhs for each in comparisons)
    assert (primal.value, dual.value) == (5, 3)
    claim = example("randomized.md")["twice_the_optimum"]
    assert certify.check("marking", claim=claim, k=2, limit=8, examples=5).verdict == "passed"
