"""The files in examples/, as their docstrings say to run them."""

import shlex
from pathlib import Path

import pytest
from support.brute.limits import quickly

import certify

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(spec):
    return str(EXAMPLES / spec)


@pytest.mark.parametrize(
    "algo",
    [
        "list_update.py:MoveToFront",
        "k_server.py:DoubleCoverage",
        "k_server.py:WorkFunction",
        "vertex_cover.py:PayUntilTight",
        "cache_policy.py:SecondChance",
    ],
)
def test_a_true_proof_passes_and_its_certificate_verifies(algo, tmp_path):
    result = certify.check(example(algo), examples=8, out=tmp_path / "c.json")
    for claim in result.claims:
        assert claim.verdict == ("proved" if claim.source.statement == "Potential" else "passed")
    assert certify.verify(tmp_path / "c.json", algo=example(algo)).valid


def test_a_wrong_potential_gets_the_step_that_breaks_it(cli, tmp_path):
    names = ["--algo", example("list_update.py:MoveToFront")]
    names += ["--claim", example("list_update.py:too_small")]
    finished = cli("check", *names, "--json", "--out", tmp_path / "c.json")
    failure = finished.json["claims"][-1]["failure"]
    assert (finished.status, failure["step"], len(failure["instance"]["requests"])) == (1, 2, 2)
    assert all(words in failure["note"] for words in ("ALG moves", "OFF moves", "Phi goes"))
    assert cli(*shlex.split(failure["replay"])[1:]).status == 1
    assert cli("verify", tmp_path / "c.json", *names).status == 0
    assert cli("verify", tmp_path / "c.json").status == 2


def test_an_infeasible_dual_is_refuted():
    failure = certify.check(example("vertex_cover.py:BuyTheCheaper")).claims[-1].failure
    assert (failure.step, failure.note) == (2, "the dual constraint of x[1]")


def test_the_false_conjecture_is_refuted():
    result = certify.check(example("false_conjecture.py:Transpose"))
    failure = result.claims[-1].failure
    assert result.verdict == "refuted"
    assert int(failure.lhs) > int(failure.rhs)


@pytest.mark.parametrize(
    ("algo", "k", "ratio"),
    [
        ("list_update.py:MoveToFront", 3, "3/2"),  # 2 - 2/(n + 1), by Irani
        ("k_server.py:DoubleCoverage", 2, "2"),
        ("k_server.py:WorkFunction", 1, "1"),
        ("cache_policy.py:SecondChance", 2, "3"),
    ],
)
@quickly()
def test_exact_ratios(algo, k, ratio, tmp_path, monkeypatch):
    monkeypatch.setattr("certify.search.states.conformance.GAME_OPTIMUM_WALK", 4)
    result = certify.ratio(example(algo), k=k, out=tmp_path / "c.json")
    assert (result.verdict, result.ratio) == ("proved", ratio)
    assert certify.verify(tmp_path / "c.json", algo=example(algo)).ratio == ratio


def test_no_additive_constant_saves_the_false_conjecture():
    assert certify.refute(example("list_update.py:MoveToFront"), k=4, bound=2).verdict == "proved"
    result = certify.refute(example("false_conjecture.py:Transpose"), k=4, bound=2)
    assert (result.verdict, len(result.witness.cycle)) == ("refuted", 2)
