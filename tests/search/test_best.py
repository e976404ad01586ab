"""`certify best`: its values, the algorithms that it writes, and how it gives up."""

import json
import runpy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from support.best_cases import LIST_UPDATE, MYOPIC, SIZED, SKI_RENTAL, Guess, Miss, Triangle
from support.brute import best as brute
from support.brute.limits import quickly

import certify
from certify.commands import best as command
from certify.running.supervision.faults import Stopped
from certify.search.best import deterministic, engine

# Karlin, Manasse, McGeoch and Owicki give the triangle and ski rental, and paging has k and H(k).
KNOWN = {
    "triangle": (Triangle, {}, "2", "1652/1069"),
    "paging-2": ("paging", {"k": 2, "pages_per_class": 4}, "2", "3/2"),
    "paging-3": ("paging", {"k": 3, "pages_per_class": 4}, "3", "11/6"),
    "list-2": (LIST_UPDATE, {"k": 2}, "4/3", "9/8"),
    "list-3": (LIST_UPDATE, {"k": 3}, "3/2", None),
    "ski": (SKI_RENTAL, {"set": {"price": 4}, "strict": True}, "7/4", "256/175"),
    "myopic": ("myopic-paging", MYOPIC, "5/3", "27/19"),
    "guess": (Guess, {}, "0", "1/2"),
    "miss": (Miss, {}, "inf", None),
}


@pytest.mark.parametrize(
    ("name", "randomized"), [(n, r) for n in KNOWN for r in (False, True) if KNOWN[n][2 + r]]
)
def test_known_values_are_proved_and_no_other_is_accepted(name, randomized, tmp_path):
    problem, flags, *values = KNOWN[name]
    value, out = values[randomized], tmp_path / "best.json"
    found = certify.best(problem, randomized=randomized, out=out, **flags)
    assert (found.verdict, found.ratio) == ("proved", value)
    checked = certify.verify(out, problem=problem)
    assert (checked.valid, checked.verdict, checked.ratio) == (True, "proved", value)
    assert found.scope in checked.scope
    text = out.read_text()
    for shift in (Fraction(1, 10**9), Fraction(-1, 10**9)) if value != "inf" else ():
        data = json.loads(text)
        for half in {"algorithm", "adversary"} & data.keys():
            data[half]["ratio"] = str(Fraction(value) + shift)
        out.write_text(json.dumps(data))
        assert not certify.verify(out).valid


def test_three_items_have_a_randomized_algorithm_of_six_fifths(monkeypatch, tmp_path):
    """The search for an adversary, which is slow and falls short, is left out."""
    monkeypatch.setattr(engine, "adversaries", lambda *_: ())
    monkeypatch.setattr(engine, "MAX_VARIABLES", 0)
    found = certify.best(LIST_UPDATE, k=3, randomized=True, out=tmp_path / "c.json")
    for result in (found, certify.verify(tmp_path / "c.json")):
        assert (result.verdict, result.ratio, result.upper_bound) == ("inconclusive", None, "6/5")


@pytest.mark.parametrize("seed", [0, 2, 4, 10])
def test_generated_games_agree_with_brute_force(seed):
    assert brute.compare(certify, Random(seed))[:2] == ["proved", "proved"]


def test_the_brute_force_knows_two_servers_on_three_points():
    rules = [
        [[None if to == r else int(to != at) for to in range(3)] for r in range(3)]
        for at in range(3)
    ]
    duel = brute.Duel(rules, 0, "min")
    assert duel.allows(2, strict=False) and not duel.allows(Fraction(199, 100), strict=False)
    assert duel.strict_randomized(3) == pytest.approx(3 / 2)


@pytest.mark.parametrize(
    ("problem", "flags"),
    [
        ("paging", {"k": 2, "randomized": True}),
        ("weighted-paging", {"k": 2, "weights": "1,3", "pages_per_class": 2}),
        ("nonlinear-paging", {"instance": SIZED, "strict": True}),
    ],
)
def test_symmetries_change_the_size_and_not_the_value(problem, flags, monkeypatch):
    reduced, arena_for = certify.best(problem, **flags), command.arena_for

    def without(*arguments):
        arena, case = arena_for(*arguments)
        return replace(arena, symmetries=arena.symmetries[:1]), case

    monkeypatch.setattr(command, "arena_for", without)
    whole = certify.best(problem, **flags)
    assert reduced.ratio and reduced.ratio == whole.ratio
    assert reduced.work_functions == whole.work_functions
    assert reduced.algorithm_states < whole.algorithm_states


@pytest.mark.parametrize("unit", [Fraction(1, 10**12), 10**12])
def test_the_unit_of_cost_does_not_matter(unit):
    @certify.finite_problem("two-places")
    class TwoPlaces:
        requests, configurations, start = (0, 1), (0, 1), 0

        def cost(self, before, request, after):
            return unit * ((before != after) + (after == request))

    assert [certify.best(TwoPlaces, randomized=each).ratio for each in (False, True)] == [
        "2",
        "3/2",
    ]


def ring(turn):
    @certify.finite_problem("ring")
    class Ring:
        """Pay 1 to move, and 2 for being where the request is."""

        requests, configurations, start = range(3), range(3), 0

        def cost(self, before, request, after):
            return (before != after) + 2 * (after == request)

        def symmetries(self):
            return [(turn, lambda r: (r + 1) % 3)] if turn else []

    return Ring


def test_a_problem_names_its_own_symmetries_and_a_false_one_is_refused():
    plain, turned = (certify.best(ring(turn)) for turn in (None, lambda c: (c + 1) % 3))
    assert plain.ratio == turned.ratio == "2"
    assert turned.algorithm_states < plain.algorithm_states
    with pytest.raises(certify.CertifyError, match="symmetry 1 changes the moves"):
        certify.best(ring(lambda c: c))


@pytest.mark.parametrize(("k", "points", "count"), [(3, 6, 350), (4, 6, 1001)])
def test_the_work_functions_of_a_circle_number_as_published(k, points, count):
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "work_functions.py"))
    arena = script["arena_of"](*script["circle"](k, points), points, True)
    assert script["our_search"](arena) == count


@pytest.mark.parametrize("randomized", [False, True])
@pytest.mark.parametrize(
    ("problem", "flags"),
    [
        (LIST_UPDATE, {"k": 2}),
        (SKI_RENTAL, {"set": {"price": 3}, "strict": True}),
        ("paging", {"k": 2, "pages_per_class": 3}),
        ("weighted-paging", {"k": 2, "weights": "1,2,3", "pages_per_class": 1}),
        ("myopic-paging", {"k": 2, "weights": "1,2,3", "pages_per_class": 1}),
        ("myopic-paging", {"k": 1, "weights": "1,2", "pages_per_class": 2}),
        ("nonlinear-paging", {"instance": SIZED}),
    ],
    ids=["list", "ski", "paging", "weighted", "myopic-3", "myopic-2", "nonlinear"],
)
def test_the_emitted_algorithm_has_that_ratio(problem, flags, randomized, tmp_path):
    found = certify.best(problem, randomized=randomized, emit=tmp_path / "found.py", **flags)
    with quickly():
        again = certify.ratio(f"{found.emitted}:Best", **flags)
    assert again.verdict == "proved"
    assert again.ratio == (found.ratio or found.upper_bound)


@certify.finite_problem("two-roads")
class TwoRoads:
    """Choose a road for good. One can fall behind the other without end."""

    requests, start = ("left", "right"), "home"

    def moves(self, before, request):
        for road in self.requests if before == "home" else [before]:
            yield road, 1 + (road == request)


def test_an_endless_graph_gives_a_lower_bound_and_no_proof(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(engine, "MOST_NODES", 40)
    found = certify.best(TwoRoads, strict=True, out=tmp_path / "c.json", emit=tmp_path / "a.py")
    assert "perhaps endlessly many" in found.reason
    for result in (found, certify.verify(tmp_path / "c.json", problem=TwoRoads)):
        assert (result.verdict, result.upper_bound) == ("inconclusive", "inf")
        assert Fraction(3, 2) <= Fraction(result.lower_bound) <= 2
    assert "a.py was not written" in capsys.readouterr().err
    assert not (tmp_path / "a.py").exists()


@pytest.mark.parametrize("budget", [{"time": "1ms"}, {"memory": "1MB"}])
def test_a_spent_budget_proves_nothing(budget):
    found = certify.best("weighted-paging", k=3, weights="1,2", pages_per_class=3, **budget)
    assert (found.verdict, found.ratio) == ("inconclusive", None) and found.reason
    assert Fraction(found.lower_bound) <= 3 <= float(found.upper_bound)


def test_a_search_stopped_in_its_linear_program_keeps_a_verified_bound(monkeypatch):
    def stopped(*arguments):
        raise Stopped("the time ran out")

    monkeypatch.setattr(engine, "Distributions", stopped)
    found = certify.best("paging", k=2, randomized=True, time="10m")
    assert (found.verdict, found.lower_bound, found.upper_bound) == ("inconclusive", "0", "2")


@pytest.mark.parametrize("pause", [-1, 1000])
def test_a_half_that_the_verifier_rejects_is_never_reported(pause, monkeypatch):
    solve = deterministic.solve

    def boastful(*arguments):
        for half in solve(*arguments):
            half.ratio = 1 if isinstance(half, engine.OnlineHalf) else half.ratio
            yield half

    monkeypatch.setattr(deterministic, "solve", boastful)
    monkeypatch.setattr(command, "PAUSE", pause)
    found = certify.best("paging", k=2)
    assert (found.verdict, found.lower_bound, found.upper_bound) == ("inconclusive", "2", "inf")
    assert "the verifier rejects" in found.reason


@certify.finite_problem("stuck")
class Stuck:
    requests, start = (0,), 0

    def moves(self, before, request):
        return [(1, 1)] if before == 0 else []


@pytest.mark.parametrize(
    ("problem", "flags", "message"),
    [
        (None, {}, "say which problem"),
        ("paging", {}, "give the cache size"),
        ("paging", {"k": 20}, "at most 12 pages"),
        ("paging", {"k": 2, "weights": "1,2"}, "one class"),
        ("paging", {"k": 2, "instance": SIZED}, "no --instance"),
        ("paging", {"k": 2, "emit": "a.py", "out": "a.py"}, "different files"),
        ("weighted-paging", {"k": 2}, "give --weights"),
        ("myopic-paging", MYOPIC | {"strict": True}, "--strict does not apply"),
        ("nonlinear-paging", {}, "needs --instance"),
        ("nonlinear-paging", {"instance": SIZED, "cost": "fetch"}, "--cost does not apply"),
        ("nonlinear-paging", {"instance": SIZED | {"k": 1}}, "does not fit alone"),
        (LIST_UPDATE, {"set": ["n=2..3"]}, "one value for each"),
        (Triangle, {"k": 2}, "no parameter"),
        (replace(Triangle, arena=None), {}, "no moves that both players share"),
        (Stuck, {}, "needs a move for every request"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_bad_usage_is_named(problem, flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(certify.CertifyError, match=message):
        certify.best(problem, **flags)


def test_the_command_line_shows_a_small_algorithm(cli):
    done = cli("best", "--problem", SKI_RENTAL, "--set", "price=2", "--strict")
    assert done.status == 0 and "renting" in done.out
    answer = "proved for ski-rental with price = 2, any length: the best strict deterministic ratio"
    assert f"{answer} is 3/2" in " ".join(done.out.split())


@quickly()
def test_a_non_linear_table_carries_its_instance(tmp_path):
    out = tmp_path / "c.json"
    found = certify.ratio("nonlinear-det", instance=SIZED, out=out)
    assert (found.verdict, found.ratio) == ("proved", "2") and "one instance" in found.scope
    assert "one instance" in certify.verify(out, algo="nonlinear-det").scope
    assert not certify.verify(out, algo="nonlinear-lru").valid
    data = json.loads(out.read_text())
    data["case"]["table"]["setting"]["instance"]["costs"][0] = 2
    out.write_text(json.dumps(data))
    assert not certify.verify(out, algo="nonlinear-det").valid
    with pytest.raises(certify.CertifyError, match="only with --instance"):
        certify.ratio("nonlinear-det")


@pytest.mark.parametrize(("bound", "verdict"), [("l", "proved"), ("l - 1/100", "refuted")])
@quickly()
@quickly()
def test_refute_decides_one_non_linear_instance(bound, verdict, tmp_path):
    found = certify.refute("nonlinear-det", bound, instance=SIZED, out=tmp_path / "c.json")
    checked = certify.verify(tmp_path / "c.json", algo="nonlinear-det")
    assert checked.valid and found.verdict == checked.verdict == verdict
    with pytest.raises(certify.CertifyError, match="graph engine alone"):
        certify.refute("nonlinear-det", bound, instance=SIZED, engine="fuzz")


@certify.finite_problem("permit")
class Permit:
    """A day's parking costs 1, and a permit for four days costs 2."""

    def __init__(self):
        self.requests, self.start = ["drive", "walk"], 0

    def moves(self, days_left, request):
        yield max(days_left - 1, 0), int(request == "drive" and not days_left)
        yield 3, 2


def test_a_randomized_bound_is_no_worse_than_the_best_deterministic_ratio(monkeypatch):
    monkeypatch.setattr(engine, "MAX_VARIABLES", 0)
    found = certify.best(Permit, randomized=True)
    assert Fraction(found.upper_bound) <= Fraction(certify.best(Permit).ratio) == Fraction(3, 2)
