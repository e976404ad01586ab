import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support.convex import instance, repeat, run, verdict, with_phases
from support.sizes import few_shrinks, sizes, some_fixed_inputs

import certify
from certify.algorithms.convex import ConvexDet
from certify.algorithms.convex.stage import Stage
from certify.core.problem import Options
from certify.problems.convex.lower_bound import LowerBound
from certify.problems.convex.model import CONVEX_PAGING
from certify.properties.convex.aimed import Aim
from certify.running import registry
from certify.running.user_code import resolve_algorithm

SECTION_3 = ["additive-term", "linearized-cost", "scaled-cost", "stage-count", "det-cost"]
PAPER = registry.papers()["convex"]


def check_the_paper():
    result = certify.check(paper="convex", examples=3)
    return {each.id.removeprefix("convex/"): each for each in result.claims}


@pytest.fixture(scope="module")
def claims():
    return check_the_paper()


def assert_stages_end_in_every_way(claims):
    for name, endings in (("det-rules", "56"), ("rand-rules", ["5", "6", "18"])):
        counts = claims[name].counts
        assert counts["restarts"] and all(counts[f"stages ended by ({n})"] for n in endings)


@some_fixed_inputs(3)
def test_every_claim_holds_on_the_shorter_inputs(monkeypatch):
    monkeypatch.setattr("certify.properties.convex.aimed.LONGEST", 1500)
    monkeypatch.setattr("certify.properties.convex.aimed.MOST_REPLAYED", 700)
    claims = check_the_paper()
    unreached = ["stage-count", "doublings", "good-stage-odds", "good-spending-stages"]
    due = dict.fromkeys(claims, "passed") | dict.fromkeys(unreached, "vacuous")
    assert {name: each.verdict for name, each in claims.items()} == due
    assert_stages_end_in_every_way(claims)


@pytest.mark.long
def test_every_claim_passes_and_none_is_vacuous(claims):
    assert {name: each.verdict for name, each in claims.items()} == dict.fromkeys(claims, "passed")


@pytest.mark.long
def test_stages_end_in_every_way(claims):
    assert_stages_end_in_every_way(claims)


@pytest.mark.long
def test_section_3_is_checked_over_several_stages_under_the_papers_constants(claims):
    for name in SECTION_3:
        assert claims[name].counts["runs of several stages"] >= 4
        assert "runs under reduced constants" not in claims[name].counts
    assert list(claims["phase-cost"].counts) == ["runs under reduced constants"]


@pytest.mark.long
def test_the_rare_claims_are_reached(claims):
    sums = "offline-linearized-cost", "rand-additive-term", "total-setup-cost"
    for name in ("good-stage-probability", *sums):
        assert claims[name].counts["runs under reduced constants"] >= 20, name
    assert claims["stage-count"].counts["stages ended by (5)"]
    assert claims["deterministic-lower-bound"].counts["runs whose bounds force a ratio above 1"]


def test_a_subclass_that_ignores_the_objective_breaks_a_lemma():
    class Blind(ConvexDet):
        def start_stage(self):
            self.weights = self.g.gradient(self.z)
            self.base = self.setting.start_base([1] * self.n)
            return Stage(self.z, self.setting.constants, self.stops)

    (aimed,) = Aim(Options(), resolve_algorithm("convex-det")).costly_in_the_cycle()
    result = certify.check(Blind, like="convex-det", instance=CONVEX_PAGING.dump(aimed))
    failed = {each.id: each.rule for each in result.claims if each.failure}
    assert failed["convex/det-rules"]
    assert failed["convex/linearized-cost"] is failed["convex/scaled-cost"] is None


def test_the_findings_are_graded():
    grades = {c.id.removeprefix("convex/"): c.finding for c in PAPER.claims if c.finding}
    assert [name for name in grades if grades[name] == "error"] == ["phase-ends-as-printed"]
    assert [name for name in grades if grades[name] == "assumption"] == ["additive-term-as-printed"]
    assert all(each.finding and each.found_in for each in PAPER.claims if each.as_printed)


def test_every_numbered_statement_is_accounted_for():
    sources = [each.source.statement for each in PAPER.claims] + list(PAPER.without_claims)
    last = {1: 5, 2: 1, 3: 7, 4: 14, 5: 2}
    numbers = {f"{section}.{i}" for section in last for i in range(1, last[section] + 1)}
    assert numbers <= {each.split()[1] for each in sources if not each.startswith("Section")}


@pytest.mark.parametrize("claim", [each.id for each in PAPER.claims if each.finding])
@few_shrinks()
def test_the_search_refutes_each_printed_form_and_the_witness_replays(cli, claim):
    (*_, found) = certify.check(claim=claim).claims
    assert found.verdict == "refuted"
    if plan := found.failure.instance.get("lower_bound"):
        k = found.failure.instance["k"]
        assert LowerBound(**plan).pages(k) > (k + 1) ** 2
    assert cli(*shlex.split(found.failure.replay)[1:]).status == 1


def test_claim_3_3_needs_a_large_optimum():
    # Page 4 is never evicted, so the claim is 2 * 32 <= g(opt) / 5. Belady's rule evicts once in
    # three requests. (7) holds, since z starts at 5/3 and 5 * 36 * 5/3 = 300 < 305.
    objective = {"p": 1, "coefficients": [1, 1, 1, 1, 32]}
    given = instance(3, 5, [repeat(229, 0, 1, 2, 3)], objective=objective, knows_optimum=True)
    played = run("convex-det", given)
    assert played.opt == (305, 305)
    assert verdict("additive-term-as-printed", played) == "refuted"
    assert verdict("additive-term", played) == "passed"
    assert verdict("additive-term-large-optimum", played) == "vacuous"


def test_the_search_finds_an_integrality_gap():
    (found,) = certify.check(claim="convex/integrality-gap", examples=3).claims
    assert found.counts["instances with a gap"]


def test_the_largest_known_gap():
    requests = list(map(int, "441432531062521156313"))
    given = {"k": 3, "pages": 7, "requests": requests, "objective": {"minmax": True}}
    (found,) = certify.check(claim="convex/integrality-gap", instance=given).claims
    assert found.observed_constant == "2"


@pytest.mark.parametrize("algo", ["convex-det", "convex-rand"])
def test_a_certificate_verifies_and_tampering_is_caught(cli, tmp_path, algo):
    requests = [repeat(500 if algo == "convex-det" else 100, 0, 1, 2)]  # enough for a second stage
    given = {"k": 2, "pages": 3, "requests": requests, "objective": {"minmax": True}}
    if algo == "convex-rand":
        given["constants"] = {"epsilon": "1/6", "eta": 60, "lag": 2, "stages": 9}
    out = tmp_path / "run.json"
    assert certify.check(algo, base="bbn", instance=given, out=out).verdict == "passed"
    assert cli("verify", out, "--algo", algo, "--base", "bbn").status == 0
    honest = out.read_text()
    for tamper in (
        lambda run: run["trace"]["stages"][1].update(step=run["trace"]["stages"][1]["step"] - 1),
        lambda run: run["trace"]["stages"][1]["weights"].__setitem__(0, 1),
        lambda run: run["trace"].update(told=9),
        lambda run: run["optima"]["instance"]["victims"].pop(),
        lambda run: run.update(cost="1"),
    ):
        data = json.loads(honest)
        tamper(data["runs"][0])
        out.write_text(json.dumps(data))
        assert cli("verify", out).status == 1


def test_verifying_loads_no_solver_and_no_algorithm(tmp_path):
    given = {"k": 2, "pages": 3, "requests": [0, 1, 2, 0, 1, 2], "objective": {"minmax": True}}
    out = tmp_path / "gap.json"
    certify.check("convex-det", claim="convex/integrality-gap", instance=given, out=out)
    script = "import certify, sys; assert certify.verify(sys.argv[1]).valid; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, out], text=True).split()
    barred = (
        "scipy",
        "hypothesis",
        "numba",
        "z3",
        "certify.algorithms",
        "certify.offline.convex_s",
    )
    assert not [name for name in loaded if name.startswith(barred)]


@sizes("phases", 4, 48)
def test_the_example_says_when_the_reduction_does_not_help(phases, capsys, tmp_path):
    (trace := tmp_path / "trace.txt").write_text("a\nb\nc\n" * 5)
    example = with_phases(Path(__file__).parents[3] / "examples" / "fair_paging.py", phases)
    example["main"](str(trace), "2")
    hard, given = capsys.readouterr().out.split(str(trace))
    for text in (hard, given):
        rows = {line[:34].strip(): line[34:].split() for line in text.splitlines()}
        assert rows["lru"] == rows["landlord"] == rows["convex-det"][:2]
        assert "does not help" in text
    assert rows["lru"] == ["5", "13"]
