import json
import random
import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from support.nonlinear import load, random_fields
from support.sizes import few_shrinks, long, some_fixed_inputs

import certify
from certify.algorithms.nonlinear.fractional import PrintedFractional
from certify.algorithms.nonlinear.rounding import Rounding
from certify.core.run import play
from certify.problems.nonlinear.models import SUPERMODULAR_PAGING
from certify.properties.nonlinear import PAPER
from certify.running import registry


@pytest.fixture(scope="module", params=[pytest.param(4, id="small"), long(1, id="full")])
def paper(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("nonlinear") / "paper.json"
    rare = ("nonlinear/expected-cost-as-printed", "nonlinear/z-feasible-as-printed")
    plain = [each for each in PAPER.claims if each.id not in rare]
    with few_shrinks(), some_fixed_inputs(request.param):
        return {c.id: c for c in certify.check(claim=plain, examples=8, out=path).claims}, path


def test_repaired_claims_hold_and_printed_ones_fail(paper):
    for each in paper[0].values():
        expected = "proved" if each.id == "nonlinear/step-inequality" else "passed"
        assert each.verdict == ("refuted" if each.finding else expected), each.id


def test_each_numbered_statement_is_accounted_for():
    labels = [each.source.statement for each in PAPER.claims] + [*PAPER.without_claims]
    numbered = (re.match(r"(Def|Theorem|Lemma|Cor|Obs)\w* (\d+)", label) for label in labels)
    assert {int(match[2]) for match in numbered if match} == {*range(1, 24)}
    rebuilt = {each.source.statement for each in PAPER.claims if each.reconstruction}
    assert rebuilt == {"Theorem 5", "Theorem 7", "Theorem 9"}


def test_the_findings_are_graded():
    def graded(finding):
        return {c.id[10:].removesuffix("-as-printed") for c in PAPER.claims if c.finding == finding}

    assert graded("error") == {"dual", "raised-dual", "z-feasible", "expected-cost"}
    assert graded("assumption") == {"fractional-cost"}
    assert all(each.finding and each.found_in for each in PAPER.claims if each.as_printed)


@pytest.mark.parametrize(
    ("name", "k", "sizes", "costs", "lhs", "rhs"),
    [
        ("dual", 2, [1, 1, 1, 1], [3, 1, 1, 1], 3, 2),
        ("raised-dual", 2, [2, 2], [1, 1], 1.17, 1),
        ("growth-rate", 1, [0, 0, 0, 0, 1, 1], [1] * 6, 3.5, 3),
    ],
)
def test_the_witnesses_in_the_docs(name, k, sizes, costs, lhs, rhs):
    f = {"kind": "sized", "sizes": sizes}
    instance = {"k": k, "f": f, "costs": costs, "requests": [*range(len(sizes))]}
    found = (
        certify.check(claim=f"nonlinear/{name}-as-printed", instance=instance).claims[-1].failure
    )
    assert (round(float(Fraction(found.lhs)), 2), Fraction(found.rhs)) == (lhs, rhs)


def test_raising_pages_that_make_no_room_costs_mu_times_the_optimum(monkeypatch):
    """The printed Algorithm 2, when line 5 finds the empty set."""

    def empty_set(capacity, x, page, capped):
        return None if capacity.fits([*x, page]) else frozenset([*x, page])

    monkeypatch.setattr("certify.algorithms.nonlinear.fractional.violated", empty_set)
    instance = {"k": 1, "f": {"kind": "sized", "sizes": [0] * 9 + [1, 1]}, "requests": [*range(11)]}
    rules = "nonlinear/printed-fractional-rules"
    result = certify.check(PrintedFractional, claim=rules, instance=instance)
    assert (result.verdict, result.cost, result.opt) == ("passed", "10", "1")


def test_the_baseline_is_lru_on_classic_paging():
    requests = random.Random(2).choices(range(7), k=200)
    ours = certify.check(
        "nonlinear-lru", instance={"k": 4, "f": {"kind": "classic"}, "requests": requests}
    )
    lru = certify.check("lru", instance={"k": 4, "requests": requests}, cost="evict")
    assert (ours.verdict, ours.cost, ours.opt) == ("passed", lru.cost, lru.opt)


def test_witnesses_are_shrunk(paper):
    for name, pages in (("dual", 3), ("relaxation", 2)):
        instance = paper[0][f"nonlinear/{name}-as-printed"].failure.instance
        assert len(instance["requests"]) <= len(instance["costs"]) <= pages + 1


@pytest.mark.parametrize(
    ("name", "repaired", "requests"),
    [("z-feasible", "supermodular-frac", 2), ("expected-cost", "supermodular-rand", 3)],
)
@few_shrinks()
def test_the_search_finds_a_witness_that_the_repair_survives(name, repaired, requests):
    (_, found) = certify.check(claim=f"nonlinear/{name}-as-printed", seed=3).claims
    assert found.verdict == "refuted"
    assert len(found.failure.instance["requests"]) == requests
    assert certify.check(repaired, instance=found.failure.instance).verdict == "passed"


def test_the_verifier_loads_no_solver_and_no_algorithm(paper):
    code = (
        "import sys, certify; assert certify.verify(sys.argv[1]).valid;"
        "print({'z3', 'scipy', 'hypothesis', 'numba', 'certify.algorithms'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", code, paper[1]], capture_output=True, text=True)
    assert done.stdout == "set()\n", done.stderr


@pytest.mark.parametrize("algo", ["nonlinear-det", "supermodular-frac", "supermodular-rand"])
def test_a_tampered_dual_is_rejected(algo, tmp_path):
    path = tmp_path / "c.json"
    instance = {"k": 2, "f": {"kind": "classic"}, "costs": [1, "3/2", 9], "requests": [0, 2, 1, 0]}
    assert certify.check(algo, instance=instance, out=path).verdict == "passed"
    assert certify.verify(path).valid
    data = json.loads(path.read_text())
    raised = data["runs"][0]["trace"]["states"][2]["raised"][0]
    raised["y"] = str(Fraction(raised["y"]) * Fraction(1001, 1000))
    path.write_text(json.dumps(data))
    assert not certify.verify(path).valid


@pytest.mark.long
def test_200_pages_are_certified_by_the_dual(tmp_path):
    r = random.Random(1)
    instance = {
        "k": 100,
        "f": {"kind": "shared-atoms", "atoms": [r.sample(range(400), 6) for _ in range(200)]},
        "costs": [r.randint(1, 9) for _ in range(200)],
        "requests": [r.randrange(200) for _ in range(1000)],
    }
    result = certify.check("nonlinear-det", instance=instance, out=tmp_path / "c.json")
    figures = next(c.figures for c in result.claims if c.id == "nonlinear/deterministic-cost")
    assert result.verdict == "passed"
    assert 0 < int(result.cost) <= int(figures["l at least"]) * int(figures["dual"])
    assert Fraction(result.opt_lower) <= Fraction(result.opt_upper) <= int(result.cost)
    assert certify.verify(tmp_path / "c.json").valid


def test_algorithm_2_past_enumeration(tmp_path):
    """mu comes from HiGHS and the constraints from Z3. Past 20 pages the checker cannot follow."""
    for pages, verdict in ((17, "passed"), (21, "inconclusive")):
        f = {"kind": "hypergraph", "edges": [[*range(pages)]], "sizes": [0] * pages}
        instance = {"k": 0, "f": f, "requests": [*range(pages)]}
        result = certify.check("supermodular-frac", instance=instance, out=tmp_path / "c.json")
        assert result.verdict == verdict
        assert certify.verify(tmp_path / "c.json").valid


def test_algorithm_2_matches_small_fixed_steps():
    """The first raise, against Euler steps on dx/dy = ln(mu + 1) (x + 1/mu) g / c."""
    instance = load(
        k=4, f={"kind": "sized", "sizes": [2, 3, 2]}, costs=[2, 5, 1], requests=[0, 1, 2]
    )
    algorithm = registry.algorithms()["supermodular-frac"]
    first = play(algorithm.problem, algorithm, instance, 0).trace.states[1]["raised"][0]
    # N = 3 and mu = 2. The set {0, 1} has demand 1, so page 0's capped gain is 1.
    x = y = 0.0
    while x < 0.5:
        x, y = x + 1e-5 * 1.0986122886681098 / 2 * (x + 1 / 2), y + 1e-5
    assert first["pages"] == [0, 1] and first["x"] == {0: 1}
    assert float(first["y"]) == pytest.approx(y, abs=1e-4)


def test_an_arbitrary_line_12_can_pay_for_ever_even_on_a_feasible_z():
    class AnyPage(Rounding):
        def evictable(self, page):
            return self.cache - {page}

    repaired = registry.algorithms()["supermodular-rand"]
    requests = [*range(21), *[0, 1] * 100]
    instance = load(k=20, f={"kind": "classic"}, requests=requests, coins=[0])
    careless = play(SUPERMODULAR_PAGING, replace(repaired, build=AnyPage), instance, 0)
    assert careless.cost > 200 and careless.opt == (1, 1)
    assert play(SUPERMODULAR_PAGING, repaired, instance, 0).cost <= 3


def test_set_cover_reduces_to_the_randomized_algorithm_too():
    result = certify.check("set-cover-by-paging", base="supermodular-rand", examples=10)
    assert result.verdict == "passed"
    with pytest.raises(certify.CertifyError, match="not an algorithm for supermodular paging"):
        certify.check("set-cover-by-paging", base="supermodular-frac")


@pytest.mark.parametrize("algo", ["supermodular-frac", "nonlinear-frac", "supermodular-offline"])
def test_extreme_sizes_and_costs(algo):
    fields = random_fields(5, "hypergraph", 5, requests=12)
    fields["f"]["sizes"] = [10**11 + size for size in fields["f"]["sizes"]]
    fields |= {"k": 3 * 10**11 + 5, "costs": ["1/1000", 1, 10**6, 7, "22/7"]}
    assert certify.check(algo, instance=fields).verdict == "passed"


def test_no_ratio_below_the_width(cli):
    done = cli("refute", "--algo", "nonlinear-det", "--bound", "l - 1/2", "--json")
    assert (done.status, done.json["verdict"]) == (1, "refuted")
    assert done.json["witness"]["cycle"]
