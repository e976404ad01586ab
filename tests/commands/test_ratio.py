import sys
from fractions import Fraction

import pytest
from support.brute.limits import quickly
from support.brute.paging import Paging
from support.simulator import simulated_misses
from support.sizes import sizes

import certify
from certify.core.run import play
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.trace import fetch_costs
from certify.running import progress, registry
from certify.search.graph import product, solver


@pytest.mark.parametrize("name", ["lru", "fifo"])
@sizes("most", 4, 6)
def test_sleator_and_tarjans_ratios(name, most):
    for h in range(1, most + 1):
        sweep = certify.ratio(name, k=range(h, most + 1), opt_k=h)
        for case in sweep.cases or [sweep]:
            assert (case.ratio, case.additive) == (str(Fraction(case.k, case.k - h + 1)), "0")


@pytest.mark.parametrize(
    ("name", "k", "ratio"),
    [("lru", 4, "4"), ("fifo", 4, "4"), ("clock", 4, "7"), ("arc", 3, "4"), ("sieve", 3, "inf")],
)
def test_a_witness_has_its_ratio_and_the_same_misses_in_libcachesim(cli, name, k, ratio):
    done = cli("ratio", "--algo", name, "--k", k, "--json")
    assert (done.status, done.json["verdict"], done.json["ratio"]) == (0, "proved", ratio)
    witness, algorithm, totals = done.json["witness"], registry.algorithms()[name], []
    for laps in (12, 24):
        requests = witness["prefix"] + witness["cycle"] * laps
        instance = PagingInstance(k=k, weights=[1] * (max(requests) + 1), requests=requests)
        run = play(algorithm.problem, algorithm, instance, 0)
        assert fetch_costs(run) == simulated_misses(name, k, requests)
        totals.append((run.cost, run.opt.lower))
    paid, owed = (later - earlier for earlier, later in zip(*totals, strict=True))
    assert (str(Fraction(paid, owed)) if owed else "inf") == ratio and paid > 0


def test_the_myopic_algorithm(cli):
    words = ["--weights", "2,3", "--k", 2, "--pages-per-class", 2, "--json"]
    assert cli("ratio", "--algo", "wimp-det", *words).json["ratio"] == "7/4"
    assert certify.ratio("belady", k=3, pages_per_class=5).ratio == "1"


@pytest.mark.parametrize(
    ("name", "k", "h", "weights", "each", "cost"),
    [
        ("clock", 2, 2, None, 4, "fetch"),
        ("fwf", 3, 2, None, 5, "evict"),
        ("2q", 2, 1, None, 4, "fetch"),
        ("mru", 3, 1, None, 4, "evict"),
        ("lru", 2, 2, [1, 3], 2, "fetch"),
        ("landlord", 2, 2, [2, 5], 2, "evict"),
        ("landlord", 2, 1, [1, Fraction(3, 2)], 2, "fetch"),
        ("wimp-det", 2, 2, [2, 3], 2, "fetch"),
        ("wimp-det", 3, 2, [1, 4], 2, "evict"),
    ],
)
@quickly()
def test_it_agrees_with_a_plain_search(name, k, h, weights, each, cost):
    """With no weights, certify has any number of pages and the plain search has enough."""
    flags = {"weights": weights, "pages_per_class": each} if weights else {}
    result = certify.ratio(name, k=k, opt_k=h, cost=cost, **flags)
    pages = tuple(weight for weight in weights or [1] for _ in range(each))
    algorithm = registry.algorithms()[name]
    model = {"paging": "classic", "weighted-paging": "weighted"}.get(algorithm.problem.name)
    contest = Paging(algorithm.build, model or "myopic", k, h, pages, cost).contest
    assert contest.ratio() == Fraction(result.ratio)
    assert contest.excess(result.ratio) == Fraction(result.additive)


def test_the_compiled_loops_agree_with_the_plain_ones(monkeypatch):
    interpreted = certify.ratio("arc", k=3)
    monkeypatch.setattr(product, "COMPILE_FROM", 0)
    monkeypatch.setattr(solver, "SWEEP_PIECE", 100)
    assert certify.ratio("arc", k=3) == interpreted


def test_a_cycle_that_is_free_offline_settles_an_infinite_state_policy():
    result = certify.ratio("lfu", k=2)
    assert (result.verdict, result.ratio) == ("proved", "inf")


def test_pages_that_all_fit_cost_nothing_in_the_long_run():
    result = certify.ratio("lru", k=3, pages_per_class=3)
    assert (result.ratio, result.additive, result.witness) == ("0", "3", None)


def test_a_memory_budget_ends_with_a_certified_lower_bound(cli, tmp_path):
    out = tmp_path / "c.json"
    done = cli("ratio", "--algo", "clock", "--k", 7, "--memory", "201MB", "--json", "--out", out)
    assert (done.status, done.json["cause"], "ratio" in done.json) == (3, "budget", False)
    assert 1 <= Fraction(done.json["lower_bound"]) <= 13
    assert certify.verify(out, algo="clock").verdict == "inconclusive"


def test_a_time_budget_ends_cleanly_and_progress_is_shown(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_last_shown", 0.0)
    done = cli("ratio", "--algo", "s3fifo", "--k", 9, "--time", "200ms")
    assert done.status == 3 and "the time ran out" in done.out
    assert "s3fifo, k = 9: " in done.err


def test_a_sweep_is_a_table(cli):
    done = cli("ratio", "--algo", "clock", "--algo", "plru", "--k", "2..3")
    rows = [line.split() for line in done.out.splitlines()[1:3]]
    assert (done.status, rows) == (0, [["clock", "3", "5"], ["plru", "2", "inf"]])


def test_a_witness_is_shown_as_a_table_of_steps(cli):
    lines = cli("ratio", "--algo", "lru", "--k", 2).out.splitlines()
    assert ["3", "2", "1", "1", "2", "1"] in [line.split()[:6] for line in lines]
    assert "cycle     0 1 2" in lines


def test_algorithms_with_no_table():
    assert certify.ratio("bbn", k=2, weights="1,2").cause == "fractional"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--k 2", "--algo"),
        ("--algo lru", "--k"),
        ("--algo lru --k 0", "at least 1"),
        ("--algo lru --k 5..2", "empty range"),
        ("--algo lru --k 1..999999999", "at most"),
        ("--algo lru --k two", "such as 2..6"),
        ("--algo lru --k 2 --opt-k 3", "may not be larger"),
        ("--algo lru --k 2 --memory lots", "--memory"),
        ("--algo lru --k 2..3 --out c.json", "--out takes one"),
        ("--algo landlord --k 2", "--weights"),
        ("--algo nonlinear-det --k 2", "a finite game only with --instance"),
    ],
)
def test_bad_usage(cli, words, message):
    done = cli("ratio", *words.split())
    assert done.status == 2 and message in done.err
