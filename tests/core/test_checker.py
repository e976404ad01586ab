import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import strategies as st
from support.editing import edited

import certify
from certify import Claim, Count, at_most, equal, holds
from certify.core.checker import overall
from certify.core.claims import Interval, Proof
from certify.problems.paging.models import PAGING

INSTANCE = {"k": 2, "requests": [0, 1, 2, 0]}


def claim_of(check, **fields):
    return Claim(id="mine", statement="", problem=PAGING, check=check, **fields)


def result(check, **fields):
    return certify.check("belady", claim=claim_of(check, **fields), instance=INSTANCE).claims[-1]


@pytest.mark.parametrize(
    ("findings", "evidence", "expected"),
    [
        ([at_most(1, 1), equal(Fraction(2, 2), 1), holds(True, "")], "exact", "passed"),
        ([at_most(10**400 + 1, 10**400)], "exact", "refuted"),
        ([at_most(1 + Fraction(1, 10**30), 1)], "float", "refuted"),
        ([equal(1, 2)], "exact", "refuted"),
        ([], "exact", "vacuous"),
        ([Count("a branch")], "exact", "vacuous"),
        ([at_most(0.1 + 0.2, 0.3)], "float", "passed"),
        ([at_most(math.nan, 1.0)], "float", "inconclusive"),
        ([at_most(math.inf, 1.0)], "float", "inconclusive"),
        ([at_most(2.0, 1.0)], "float", "inconclusive"),
        ([at_most(Interval(1, 2), 2)], "statistical", "passed"),
        ([at_most(Interval(1, 3), 2)], "statistical", "inconclusive"),
        ([at_most(Interval(3, 4), 2)], "statistical", "refuted"),
    ],
)
def test_verdict_on_one_run(findings, evidence, expected):
    assert result(lambda run: findings, evidence=evidence).verdict == expected


def test_a_float_violation_stands_only_at_higher_precision():
    def rounding(run):
        yield at_most(run.real(1), run.real(10**17) + 1 - run.real(10**17))

    def false(run):
        yield at_most(run.math.log(run.real(3)), 1)

    assert result(rounding, evidence="float").verdict == "passed"
    assert result(false, evidence="float").verdict == "refuted"


def test_floats_are_refused_as_exact_evidence():
    with pytest.raises(certify.CertifyError, match="declares exact"):
        result(lambda run: [at_most(0.5, 1)])


def test_a_check_that_raises_decides_nothing():
    def faulty(run):
        yield at_most(0, 1)
        raise KeyError("oops")

    assert result(faulty).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ("proved refuted inconclusive", "refuted"),
        ("proved inconclusive", "inconclusive"),
        ("vacuous vacuous", "inconclusive"),
        ("", "inconclusive"),
        ("proved proved", "proved"),
        ("proved vacuous", "passed"),
        ("proved passed", "passed"),
    ],
)
def test_overall_verdict(verdicts, expected):
    assert overall(verdicts.split()) == expected


def test_feasibility_alone_does_not_pass_a_named_claim():
    assert (
        certify.check("belady", claim=claim_of(lambda run: []), examples=1, k=2).verdict
        == "inconclusive"
    )


def test_a_search_that_misses_a_required_branch_is_inconclusive():
    claim = claim_of(lambda run: [at_most(0, 1)], must_reach=("a branch",))
    assert certify.check("belady", claim=claim, examples=3).verdict == "inconclusive"


def test_a_prover_s_witness_refutes_only_if_it_replays():
    long = PAGING.load({"k": 2, "requests": [0] * 100}, certify.problem.Options(), "")
    lying = claim_of(lambda run: [at_most(0, 1)], prove=lambda *_: Proof(False, "", long))
    honest = replace(lying, check=lambda run: [at_most(len(run.instance.requests), 80)])
    assert certify.check("belady", claim=lying, examples=3).verdict == "inconclusive"
    found = certify.check("belady", claim=honest, examples=3)
    assert len(found.witness.prefix) == 81


def test_a_search_cut_short_by_its_time_does_not_pass():
    assert certify.check("wimp-det", time="0.001ms").verdict == "inconclusive"


def policy(request):
    return type("Policy", (), {"__init__": lambda self, k: None, "request": request})


@pytest.mark.parametrize(
    ("request_", "note"),
    [
        (lambda self, page: [], "pages in the cache"),
        (lambda self, page: [page], "requested page"),
        (lambda self, page: [99], "not in the cache"),
        (lambda self, page: None, "must return a list"),
        (lambda self, page: 1 // 0, "ZeroDivisionError"),
        (lambda self, page: {page: 0.999999999999}, "requested page"),
        (lambda self, page: {page: 1, (page + 1) % 3: -1}, "holds -1"),
        (lambda self, page: {page: math.nan}, "holds nan"),
    ],
)
def test_an_illegal_policy_is_refuted(request_, note):
    found = certify.check(policy(request_), instance=INSTANCE)
    assert (found.verdict, found.cost) == ("refuted", None)
    assert note in found.claims[0].failure.note


@pytest.mark.parametrize("question", ["farthest([0, 1])", "later(0, 1)", "records(np.arange(2))"])
def test_a_myopic_algorithm_cannot_compare_classes(question):
    nosy = edited("wimp-det", "own.add(page)", f"import numpy as np; order.{question}")
    found = certify.check(nosy, instance={"k": 1, "weights": [1, 2], "requests": [0]})
    assert "different classes" in found.claims[0].failure.note


def test_a_policy_that_loops_for_ever_is_a_finding():
    looping = edited(
        "belady", "self.cache.add(page)", "self.cache.add(page)\n        while evicted: pass"
    )
    found = certify.check(looping, timeout=0.1).claims[0]
    assert found.verdict == "refuted" and "no answer within 0.1 s" in found.failure.note


def test_a_hang_is_a_finding_in_the_rounds_that_spare_time_adds():
    looping = edited("belady", "self.cache.add(page)", "while page == 1: pass")
    rounds = iter([[0], [0, 1]])

    def strategy(options, algorithm):
        return st.just(PAGING.load({"k": 2, "requests": next(rounds)}, options, ""))

    claim = claim_of(lambda run: [at_most(0, 1)], inputs=certify.Inputs(strategy=strategy))
    found = certify.check(looping, claim=claim, time="1h", timeout=0.1).claims[0]
    assert "no answer within 0.1 s" in found.failure.note
