from fractions import Fraction

import pytest
from support import own_policies
from support.brute.limits import quickly
from support.simulator import simulated_misses

import certify
from certify.core.problem import Options
from certify.core.run import play
from certify.proofs.expectation import expectation
from certify.running import registry

ENGINES = ["graph", "smt", "fuzz"]


def replay(result, laps=1, **changes):
    """The witness through the real algorithm."""
    algorithm = registry.algorithms()[result.algorithm]
    requests = result.witness.prefix + result.witness.cycle * laps + (result.suffix or [])
    data = result.instance | {"requests": requests} | changes
    return play(algorithm.problem, algorithm, algorithm.problem.load(data, Options(), "test"), 0)


def excess(result, laps, slope):
    run = replay(result, laps)
    return run.cost - slope * run.opt.upper


@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_refutes_a_stated_constant_with_a_finite_witness(cli, engine):
    words = ["--k", 4, "--bound", 3.5, "--additive", 5, "--engine", engine, "--json"]
    done = cli("refute", "--algo", "lru", *words)
    assert (done.status, done.json["engine"], done.json["witness"]["cycle"]) == (1, engine, [])
    requests = done.json["witness"]["prefix"]
    opt = certify.opt(instance=done.json["instance"]).opt
    assert (str(sum(simulated_misses("lru", 4, requests))), opt) == (
        done.json["cost"],
        done.json["opt"],
    )
    assert int(done.json["cost"]) > 3.5 * int(opt) + 5
    assert len(requests) == 128  # 4 + 4j requests cost the optimum 4 + j, so none is shorter


@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_refutes_every_constant_with_a_cycle(engine):
    result = certify.refute("fifo", "k - 1/2", k="3..4", engine=engine)
    assert (result.witness.prefix, result.witness.cycle) == ([], [0, 1, 2, 3])
    assert excess(result, 60, 2.5) > excess(result, 30, 2.5) + 15


@pytest.mark.parametrize("engine", ENGINES)
def test_a_finite_excess_refutes_only_a_stated_constant(engine):
    """Two pages cost two fetches, however long the sequence."""
    flags = {"k": 2, "engine": engine, "examples": 15, "pages_per_class": 2}
    assert certify.refute("lru", "1/2", additive=0, **flags).verdict == "refuted"
    assert certify.refute("lru", "1/2", **flags).verdict in ("proved", "passed")


def test_true_bounds_are_proved_by_the_graph_alone(cli):
    assert (
        cli("refute", "--algo", "lru", "--k", 4, "--bound", "k", "--json").json["verdict"]
        == "proved"
    )
    assert certify.refute("lru", "k/(k-h+1)", k="2..4", opt_k=2, additive=0).verdict == "proved"
    assert certify.refute("clock", "k*log(k) + 2", k=3, additive=0).verdict == "proved"
    assert certify.refute("lru", "k", k=3, engine="fuzz", examples=15).verdict == "passed"


def test_no_bound_is_proved_for_sizes_or_weights_that_were_not_given():
    assert certify.refute("lru", "k", examples=10).verdict == "passed"
    assert certify.refute("lru", "4", examples=10).parameters["k"] == "5"
    assert certify.refute("landlord", "k", k=1, weights="1,2", examples=10).verdict == "passed"


@quickly()
def test_a_cache_too_large_for_the_graph_is_fuzzed():
    result = certify.refute("fifo", "k - 1", k=30)
    assert (result.engine, result.lap_cost) == ("fuzz", "31")
    assert Fraction(31, 30) <= Fraction(result.lap_opt) < Fraction(31, 29)


def test_an_irrational_bound_is_told_from_the_ratio():
    assert certify.refute("lru", "log(20.09)", k=3).verdict == "proved"
    below = certify.refute("lru", "log(20.08)", k=3)
    assert (below.verdict, below.evidence) == ("refuted", "interval")
    assert certify.refute("lru", "log(exp(3))", k=3, engine="graph").verdict == "inconclusive"


def test_a_constant_too_large_to_reach_is_refuted_by_the_cycle():
    assert certify.refute("lru", "1.99", k=2, additive="10^9").witness.cycle == [0, 1, 2]


def test_unsat_is_a_proof_for_its_length_only():
    proved = certify.refute("clock", "5/2", k=2, additive=0, engine="smt", limit=2)
    assert proved.verdict == "proved" and "at most 2 requests" in proved.scope
    assert certify.refute("clock", "5/2", k=2, engine="smt", limit=2).verdict == "passed"
    assert certify.refute("clock", "5/2", k=2, additive=0, engine="smt").verdict == "refuted"


@pytest.mark.parametrize(("algo", "engine"), [("lru", "smt"), ("wimp-det", "graph")])
@pytest.mark.parametrize("limit", [3, 4])
def test_a_witness_past_the_limit_is_marked(algo, engine, limit):
    """With two slots, three requests cost these policies what they cost the optimum."""
    classes = {} if algo == "lru" else {"weights": "1,2", "pages_per_class": 2}
    result = certify.refute(algo, 1, k=2, additive=0, engine=engine, limit=limit, **classes)
    assert (result.verdict, len(result.witness.prefix)) == ("refuted", 4)
    assert ("longer than --limit" in (result.attempts[-1].reason or "")) == (limit == 3)


@pytest.mark.parametrize("cost", ["fetch", "evict"])
@pytest.mark.parametrize(("name", "opt_k"), [("2q", 1), ("clock", 2)])
@quickly()
def test_z3_agrees_with_the_graph(name, opt_k, cost):
    flags = {"k": 2, "opt_k": opt_k, "cost": cost}
    exact = certify.ratio(name, **flags)
    flags |= {"engine": "smt", "additive": exact.additive, "limit": 4}
    assert certify.refute(name, exact.ratio, **flags).verdict == "proved"
    assert certify.refute(name, f"{exact.ratio} - 1/10", **flags).verdict == "refuted"


def test_z3_chooses_the_weights():
    result = certify.refute("wimp-det", "l - 1/2", k=2, engine="smt")
    assert len(set(result.instance["weights"])) == 2
    assert excess(result, 40, 1.5) > excess(result, 20, 1.5) > 0
    proved = certify.refute("landlord", "k", k=2, additive=0, engine="smt", limit=3)
    assert proved.verdict == "proved" and "any two weights" in proved.scope


def test_marking_is_refuted_by_an_exact_expectation(cli):
    result = certify.refute("marking", "H(k)", k=2)
    assert (result.verdict, result.evidence, result.expected) == ("refuted", "exact", True)
    lap = expectation(replay(result, 3), limit=4096) - expectation(replay(result, 2), limit=4096)
    assert lap == Fraction(result.lap_cost) > Fraction(3, 2) * Fraction(result.lap_opt)
    assert certify.refute("marking", "2*H(k) - 1", k=2, examples=4).verdict == "proved"


def test_a_problem_other_than_paging():
    result = certify.refute("nonlinear-det", "l - 1/2")
    slope = Fraction(result.bound)
    assert slope > 1 and excess(result, 40, slope) > excess(result, 20, slope) + 5


@pytest.mark.parametrize("name", ["bbn", "wimp"])
@quickly()
def test_fractional_algorithms_are_fuzzed(name):
    result = certify.refute(name, "1", additive=3, k=2, weights="1,2")
    assert result.verdict == "refuted" and excess(result, 0, 1) > 3
    assert certify.refute(name, "50*log(k + l)", k=2, weights="1", examples=4).verdict == "passed"


def test_growth_that_cannot_be_proved_refutes_only_a_stated_constant():
    policy = own_policies.Timestamps
    assert certify.refute(policy, "3/2", k=2, engine="fuzz").verdict == "inconclusive"
    assert certify.refute(policy, "3/2", k=2, engine="fuzz", additive=9).verdict == "refuted"


def test_a_policy_that_improves_later_is_not_refuted():
    """It is MRU at first and LRU for ever after, so its ratio is 2."""

    def late(self, page):
        self.misses += 1
        return -(self.misses < 10**6)

    policy = own_policies.deciding(late, misses=int)
    assert certify.refute(policy, "2", k=2, engine="fuzz", examples=3).verdict == "inconclusive"


def test_hidden_randomness_refutes_nothing():
    result = certify.refute("cachetools:RRCache", "1", k=2, additive=20, examples=3)
    assert result.verdict == "inconclusive" and "randomness" in result.reason


def test_the_report_shows_the_witness(cli):
    done = cli("refute", "--algo", "lru", "--k", 2, "--bound", "k - 1/2")
    assert done.out.startswith("refuted: ALG <= (k - 1/2) * OPT + a constant\n")
    assert "optimum's cache" in done.out and "per lap   at least 3" in done.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--algo lru", "--bound"),
        ("--algo lru --k 2 --bound 2k", "column 2"),
        ("--algo lru --k 2 --bound mu", "names mu"),
        ("--algo lru --k 2 --bound mu --engine fuzz --examples 2", "names mu"),
        ("--algo lru --k 2 --bound -1", "negative"),
        ("--algo lru --k 2 --bound k --engine magic", "--engine"),
        ("--algo nonlinear-det --bound l --engine smt", "does not cover"),
        ("--algo nonlinear-det --bound l --k 2 --opt-k 1", "is for paging"),
    ],
)
def test_bad_usage(cli, words, message):
    done = cli("refute", *words.split())
    assert done.status == 2 and message in done.err
