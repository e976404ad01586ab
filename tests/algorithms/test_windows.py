import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from support.sizes import long

import certify
from certify.algorithms.weighted.bbn_rand import BbnRand
from certify.algorithms.windows.convert_online import ConvertOnline
from certify.algorithms.windows.extension import Extension
from certify.algorithms.windows.online import WindowsOnline
from certify.algorithms.windows.stars import Stars
from certify.core.checker import check_run
from certify.core.problem import Options
from certify.core.run import play
from certify.problems.windows.generators import delays, windows
from certify.problems.windows.instance import Request, WindowsInstance
from certify.problems.windows.tiled_cover import TiledCover
from certify.running import registry
from certify.solvers.linear_program import Program

PIPELINES = ("windows-online", "windows-offline", "delay-online", "delay-offline")


def run(name, instance, seed=0):
    algorithm = registry.algorithms()[name]
    return play(algorithm.problem, algorithm, algorithm.problem.validated(instance, ""), seed)


@pytest.mark.parametrize(
    ("examples", "unreached"), [(8, ["windows/three-added-stars-sliding"]), long(50, [])]
)
def test_the_whole_paper_passes_and_only_claim_c1_is_vacuous(examples, unreached):
    result = certify.check(paper="windows", examples=examples)
    claims = {claim.id: claim for claim in result.claims}
    assert result.verdict == "passed"
    assert [name for name in claims if claims[name].verdict == "vacuous"] == [
        "windows/three-added-stars",
        *unreached,
    ]
    assert "never adds" in claims["windows/three-added-stars"].reason
    extension = claims["windows/extension-theorem"]
    assert extension.verdict == "proved"
    assert 1 < Fraction(extension.observed_constant) <= 2
    assert "1 with the paper's intervals and 2 with sliding" in extension.scope


def test_search_refutes_and_shrinks_everything_that_is_graded():
    graded = [claim for claim in registry.papers()["windows"].claims if claim.finding]
    found = [each for each in certify.check(claim=graded).claims if each.finding]
    assert len(found) == len(graded)
    assert [each.id for each in found if each.verdict != "refuted"] == []
    for each in found:
        failure = each.failure
        assert len(failure.instance.get("requests", ())) <= 8
        again = certify.check(failure.algorithm, claim=each.id, instance=failure.instance)
        assert again.verdict == "refuted"


@pytest.mark.parametrize(("n", "k", "length"), [(15, 3, 120), long(50, 10, 2000)])
def test_many_pages_and_requests(n, k, length, tmp_path, monkeypatch):
    monkeypatch.setattr("certify.problems.windows.optimum.search.MAX_TRANSITIONS", 20_000)
    random = Random(1)
    weights = random.choices((1, 2, 4, 8, 16, 64), k=n)
    rows = ["page,start,deadline,weight,penalty"]
    for at in range(length):
        page, start = (
            at if at < n else min(int(random.expovariate(5 / n)), n - 1),
            random.randrange(3 * length // 4),
        )
        penalty = random.randint(1, 20) if random.random() < 0.3 else ""
        rows.append(
            f"{page},{start},{start + random.choice((0, 3, 100))},{weights[page]},{penalty}"
        )
    path = tmp_path / "large.csv"
    path.write_text("\n".join(rows))
    bounds = certify.opt(path, problem="windows", k=k)
    lower = int(bounds.opt_lower)
    assert lower <= int(bounds.opt_upper) <= 2 * lower
    instance = registry.problems()["windows"].read(str(path), Options(k=k))
    for name in PIPELINES:
        assert lower <= run(name, instance).cost <= 4 * lower


def crowd(light, decoys=0, weight=1000):
    """Page 0 is wanted again and again. Light pages wait from the start, and fall due one by one.
    Just before each, the decoys are requested, for a penalty of next to nothing."""
    requests = [Request(0, 0, 0)]
    for page in range(1, light + 1):
        due = 10 * page
        requests += [Request(page, 2, due), Request(0, due + 5, due + 5)]
        requests += [
            Request(light + 1 + decoy, due - 1, due + 1, Fraction(1, 1000))
            for decoy in range(decoys)
        ]
    weights = [weight, *[1] * light, *[2 * weight] * decoys]
    return WindowsInstance(k=1, weights=weights, requests=requests)


def test_promises_that_end_in_a_penalty_cannot_crowd_out_real_ones(monkeypatch):
    repaired = [run("windows-online", crowd(light, decoys=3)).cost for light in (10, 40)]
    monkeypatch.setattr(Stars, "sure_by", lambda self, window: window.due)
    trusting = [run("windows-online", crowd(light, decoys=3)).cost for light in (10, 40)]
    assert repaired[1] <= repaired[0] + 100 <= 5000
    assert trusting[1] >= 3.5 * trusting[0] >= 100_000


def test_repeated_exclusions_inside_one_tile_cost_nothing_more():
    def cost(length):
        excluded = [t % 4 for t in range(length)]
        cover = TiledCover(k=3, weights=[1] * 4, length=length, starts=[[1]] * 4, excluded=excluded)
        return run("tiles-online", cover).cost

    assert 2 <= cost(400) == cost(8)


def test_the_right_extensions_go_through_bbn_rand(monkeypatch):
    requested, request = [], BbnRand.request

    def spy(self, page, weight):
        requested.append((page, weight))
        return request(self, page, weight)

    monkeypatch.setattr(BbnRand, "request", spy)
    run("windows-online", WindowsInstance(k=1, weights=[3, 5], requests=[Request(0, 1, 2)]))
    assert requested == [(0, 3), (2, 0), (1, 5), (2, 0)]


@pytest.mark.parametrize("name", ["windows-online", "delay-online"])
def test_online_moves_do_not_depend_on_later_requests(name):
    for seed in range(25):
        make = delays if name == "delay-online" else windows
        instance = make(Random(seed), 20, Options())
        now = sorted(request.start for request in instance.requests)[10]
        early = WindowsInstance(
            k=instance.k,
            weights=instance.weights,
            requests=[request for request in instance.requests if request.start <= now],
        )
        whole, part = (run(name, each, seed).trace.moves for each in (instance, early))
        assert [move for move in whole if move[0] <= now] == [m for m in part if m[0] <= now]


def test_z3_finds_a_fault_that_fuzzing_is_not_given_the_chance_to():
    class Forgetful(Extension):
        def step(self, t, start, lefts, latest):
            return super().step(t, start, lefts, latest) * (t != 5)

    broken = replace(
        registry.algorithms()["windows-extension"],
        name="forgetful",
        build=Forgetful,
        variant_of="windows-extension",
    )
    claim = replace(registry.claims()["windows/extension-theorem"], inputs=certify.Inputs())
    assert certify.check(broken, claim=claim).claims[-1].verdict == "refuted"


def test_a_policy_of_ones_own_needs_no_trace():
    class AtOnce:
        def __init__(self, k, weights):
            pass

        def step(self, time, arrivals):
            return [(action, r.page) for r in arrivals for action in ("load", "evict")]

    own = certify.Algorithm(name="own", problem=registry.problems()["windows"], build=AtOnce)
    rows = [{"page": "a", "start": t, "deadline": 5} for t in range(3)]
    result = certify.check(own, instance={"k": 1, "requests": rows})
    assert (result.verdict, result.cost, result.opt) == ("passed", "3", "0")


@pytest.mark.parametrize(
    ("name", "plain"), [("windows-lru", "lru"), ("windows-greedy-dual", "landlord")]
)
def test_with_no_time_to_wait_a_baseline_is_its_paging_policy(name, plain):
    random = Random(0)
    pages, weights = random.choices(range(7), k=200), [1, 1, 2, 3, 5, 8, 13]
    policy, evicted = registry.algorithms()[plain].build(3), []
    for page in pages:
        evicted += policy.request(page, *[weights[page]] * (plain == "landlord"))
    requests = [Request(page, t, t) for t, page in enumerate(pages)]
    moves = run(name, WindowsInstance(k=3, weights=weights, requests=requests)).trace.moves
    assert [page for _, action, page in moves if action == "evict"] == evicted


@pytest.mark.parametrize("name", ["windows-lru", "windows-greedy-dual"])
def test_a_baseline_waits_for_the_deadline_and_serves_everything(name):
    requests = [Request(0, 0, 9), Request(1, 1, 2), Request(0, 3, 5, 0), Request(1, 4, 7)]
    moves = run(name, WindowsInstance(k=1, weights=[1, 1], requests=requests)).trace.moves
    assert moves == [(2, "load", 1), (5, "evict", 1), (5, "load", 0)]
    assert certify.check(name, examples=20).verdict == "passed"


def test_equal_weights_do_not_prolong_the_offline_program(monkeypatch):
    random, rounds, relaxed = Random(0), [], Program.relaxed
    monkeypatch.setattr(Program, "relaxed", lambda self: rounds.append(1) or relaxed(self))
    requests = [
        Request(min(int(random.expovariate(0.1)), 29), t, t + random.choice((0, 3, 40)))
        for t in [random.randrange(525) for _ in range(700)]
    ]
    instance = WindowsInstance(k=10, weights=[1] * 30, requests=requests)
    claims = [registry.claims()[f"windows/{c}"] for c in ("whole-penalties", "net-offline")]
    outcomes = check_run(claims, run("windows-offline", instance))
    assert {outcome.verdict for outcome in outcomes.values()} == {"passed"}
    assert len(rounds) <= 20  # 34 if only the last vertex may end them


def test_a_subclass_is_checked_against_the_lemmas_with_like_alone():
    class Same(WindowsOnline):
        pass

    class Heaviest(ConvertOnline):
        def by_weight(self, pages):
            return super().by_weight(pages)[::-1]

    class EvictsTheHeaviest(WindowsOnline):
        def __init__(self, k, weights, *, chance):
            super().__init__(k, weights, chance=chance)
            self.conversion = Heaviest(k, weights)

    class OtherTiles(WindowsOnline):
        def __init__(self, k, weights, *, chance):
            super().__init__(k, weights, chance=chance)
            self.solver.tiles.weights = [weight / 100 for weight in weights]

    rows = [
        {"page": page, "start": t, "deadline": t, "penalty": 50 - 49 * (t == 5)}
        for t, page in enumerate([0, 1, 2, 0, 1, 2])
    ]
    given = {"instance": {"k": 2, "weights": [1, 8, 9], "requests": rows}}
    own, same, broken = (
        certify.check("windows-online", **given),
        certify.check(Same, like="windows-online", **given),
        certify.check(EvictsTheHeaviest, like="windows-online", **given),
    )
    assert [(c.id, c.verdict) for c in same.claims] == [(c.id, c.verdict) for c in own.claims]
    failed = {claim.id: bool(claim.rule) for claim in broken.claims if claim.failure}
    assert failed["windows/algorithm-2-rules"] and not failed["windows/critical-page-served"]
    other = {
        c.id: c.verdict for c in certify.check(OtherTiles, like="windows-online", **given).claims
    }
    assert other["windows/penalty-tiles"] == "refuted"
    assert other["windows/tiles-to-stars"] == other["windows/net-online"] == "inconclusive"


def test_theorem_1_1_shows_its_whole_constant_and_is_loose():
    rows = [{"page": t % 2, "start": t, "deadline": t} for t in range(4)]
    given = {"claim": "windows/online-ratio", "instance": {"k": 1, "requests": rows}}
    found = certify.check("windows-online", **given).claims[-1]
    assert (found.claimed_constant, found.loose) == (str(11893 * (199 + 32) * 2), True)


def drop_a_move(run):
    del run["trace"]["moves"][-1]


def drop_a_star(run):
    del run["trace"]["solving"]["stars"][0]


def lower_the_cost(run):
    run["cost"] = "0"


def drop_the_best_schedule(run):
    run["optima"]["instance"]["moves"] = []


@pytest.mark.parametrize("name", PIPELINES)
def test_certificates_verify_and_tampering_is_caught(name, tmp_path, cli):
    rows = [
        {"page": t * t % 5, "start": t // 2, "deadline": t, "penalty": "7/2" if t % 3 else None}
        for t in range(10)
    ]
    path = tmp_path / "run.json"
    instance = {"k": 1, "weights": [1, "5/2", 3, 1, 4], "requests": rows}
    assert certify.check(name, instance=instance, out=path).verdict == "passed"
    assert cli("verify", path).status == 0
    text = path.read_text()
    for tamper in (drop_a_move, drop_a_star, lower_the_cost, drop_the_best_schedule):
        data = json.loads(text)
        tamper(data["runs"][0])
        path.write_text(json.dumps(data))
        assert cli("verify", path).status == 1, tamper.__name__


@pytest.mark.parametrize("name", ["tiles-online", "tiles-offline", "windows-lp"])
def test_certificates_of_the_stages_verify(name, tmp_path):
    certify.check(name, examples=10, out=tmp_path / "stage.json")
    assert certify.verify(tmp_path / "stage.json").valid


@pytest.mark.parametrize("name", ["delay-online", "delay-offline"])
def test_a_certificate_with_delay_functions_verifies(name, tmp_path):
    rows = [{"page": t * t % 5, "start": t, "delay": [0, 1, 1, 4]} for t in range(6)]
    path = tmp_path / "run.json"
    assert certify.check(name, instance={"k": 1, "requests": rows}, out=path).verdict == "passed"
    assert certify.verify(path).valid
