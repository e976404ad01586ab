"""The grades in docs/findings.md, and witnesses for its findings."""

from fractions import Fraction as F
from math import log

import pytest

import certify
from certify.properties.myopic import assumptions
from certify.properties.myopic.allocation import inequalities
from certify.properties.myopic.allocation.state import State
from certify.running import registry

ERRORS = {"convex-allocation-phi-as-printed", "paging-from-allocation-as-printed"}
ASSUMPTIONS = {
    "canonical-cost-fetch",
    "level-potential-fetch",
    "nested-caches-any-ties",
    "convex-allocation-step-as-printed",
    "state-paging-phi-as-printed",
}


def test_every_literal_claim_is_graded_and_has_the_standing_assumptions():
    claims = {c.id.removeprefix("myopic/"): c for c in registry.papers()["myopic"].claims}
    assert {name for name, c in claims.items() if c.finding == "error"} == ERRORS
    assert {name for name, c in claims.items() if c.finding == "assumption"} == ASSUMPTIONS
    for claim in filter(lambda claim: claim.as_printed, claims.values()):
        assert claim.finding in ("error", "slip") and claim.found_in
        needs = assumptions.OF_PAGING, assumptions.OF_SECTION_3
        assert any("; ".join(each) in claim.preconditions for each in needs)


def outcome(name, instance):
    return certify.check(claim=f"myopic/{name}", instance=instance).claims[-1]


def test_with_one_class_the_printed_pseudo_cost_stays_0():
    instance = {"k": 1, "weights": [1, 1], "requests": [0, 1] * 5}
    assert outcome("wimp-pseudo-cost-as-printed", instance).failure.step == 2
    assert outcome("wimp-pseudo-cost", instance).verdict == "passed"
    assert outcome("wimp-pseudo-cost-as-printed", instance | {"weights": [1, 2]}).checked == 10


def test_the_reduction_of_theorem_12_stops_on_the_threshold():
    instance = {"weights": [1, 1], "requests": [{"direction": i, "floor": "2/3"} for i in (0, 1)]}
    failure = outcome("allocation-from-paging-as-printed", instance).failure
    assert failure.note == "the share 2/3 is above the threshold 2/3"


def test_the_witness_of_theorem_10():
    instance = {"k": 1, "weights": [1, 2], "requests": [0]}
    failure = outcome("paging-from-allocation-as-printed", instance).failure
    assert (failure.lhs, failure.rhs) == ("3/2", "1/2")
    too_few_pages = instance | {"k": 2, "weights": [1, 2, 3]}
    assert outcome("paging-from-allocation-as-printed", too_few_pages).verdict == "vacuous"


def test_the_witness_of_lemma_14():
    alpha, gaps = F(1, 100), [F(1, 2)] + [F(-1, 30)] * 15
    state = State(weights=[1] * 16, rho=[alpha] * 16, gaps=gaps, alpha=alpha)
    (printed,) = inequalities.lemma_14(state, log, as_printed=True)
    assert (printed.lhs / alpha, printed.rhs / alpha) == pytest.approx((11.42, 9.29), abs=0.005)
    (repaired,) = inequalities.lemma_14(state, log)
    assert repaired.lhs <= repaired.rhs
