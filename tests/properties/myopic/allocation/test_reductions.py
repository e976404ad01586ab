import json
from dataclasses import replace
from fractions import Fraction as F
from functools import partial

import pytest

import certify
from certify.algorithms.myopic.allocation.allocation_from_paging import AllocationFromPaging
from certify.algorithms.myopic.allocation.paging_from_allocation import PagingFromAllocation
from certify.algorithms.myopic.allocation.rent_or_buy import RentOrBuy
from certify.algorithms.myopic.wimp_det import WimpDet
from certify.problems.allocation.instance import Request
from certify.problems.allocation.simplex import served
from certify.properties.myopic.allocation import from_paging, soft_allocation, to_allocation
from certify.running import registry

PAGES = {"k": 3, "weights": [1, 1, 1, 4, 4], "requests": [0, 1, 3, 2, 4, 0, 3, 1, 4, 2] * 3}
FLOORS = {
    "weights": [1, 2, 4],
    "requests": [{"direction": t % 3, "floor": ["2/3", "1/2", "4/5"][t % 3]} for t in range(12)],
}


def refuted(name, build=None, **where):
    real = registry.algorithms()[name]
    variant = replace(real, name="variant", variant_of=name, build=build or real.build)
    return {each.id for each in certify.check(variant, **where).claims if each.verdict == "refuted"}


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("rent-or-buy", {"examples": 15, "limit": 12}),
        ("paging-from-allocation", {"examples": 12, "k": 3}),
        ("allocation-from-paging", {"instance": FLOORS}),
        ("allocation-from-paging", {"instance": FLOORS, "base": "wimp", "k": 10}),
    ],
)
def test_every_claim_passes(name, flags):
    assert {each.verdict for each in certify.check(name, **flags).claims} == {"passed"}


@pytest.mark.parametrize(
    ("name", "instance", "field"),
    [("paging-from-allocation", PAGES, "point"), ("allocation-from-paging", FLOORS, "moves")],
)
def test_a_certificate_verifies_until_it_is_tampered_with(cli, tmp_path, name, instance, field):
    path = tmp_path / "run.json"
    certify.check(name, instance=instance, out=path)
    assert cli("verify", path).status == 0
    data = json.loads(path.read_text())
    states = data["runs"][0]["trace"]["states"]
    states[4][field] = [1, 0] if field == "point" else []
    path.write_text(json.dumps(data))
    assert cli("verify", path).status == 1


@pytest.mark.parametrize(
    "words",
    [
        ["--algo", "paging-from-allocation", "--base", "convex-allocation"],
        ["--algo", "allocation-from-paging", "--base", "belady"],
        ["--algo", "allocation-from-paging", "--k", "1001"],
        ["--algo", "rent-or-buy", "--pages-per-class", "2"],
    ],
)
def test_flags_that_do_not_fit_are_refused(cli, words):
    assert cli("check", *words).status == 2


class Stays:
    def __init__(self, weights, start):
        self.x = start

    def request(self, request):
        self.x = served(self.x, request)
        return self.x


class Jumps(Stays):
    def request(self, request):
        return [int(i == request.direction) for i in range(len(self.x))]


@pytest.mark.parametrize("build", [Stays, Jumps])
def test_the_adversary_of_proposition_11_beats_other_algorithms_too(build, monkeypatch):
    monkeypatch.setattr("certify.search.generated.HYPOTHESIS_SHRINKS", 1)
    assert refuted("rent-or-buy", build, examples=5) == {"myopic/rent-or-buy-rules"}


def test_the_adversary_forces_a_ratio_near_l_against_the_certified_optimum():
    algorithm, options = registry.algorithms()["rent-or-buy"], certify.problem.Options
    (instance,) = soft_allocation.adversary(options(weights=(1, 1, 1, 1), limit=150), algorithm)
    result = certify.check(algorithm, instance=algorithm.problem.dump(instance))
    assert F(result.cost) >= 4 * (F(result.opt) - F(1, 2)) > 0


def test_proposition_11_needs_the_whole_threshold(monkeypatch):
    def cheap(direction, l):
        return Request(direction, 0, ((F(1, l - 1), F(1, l**3)), (F(1, l - 1), 0)))

    monkeypatch.setattr(soft_allocation, "_threshold", cheap)
    assert certify.check(claim="myopic/soft-allocation-lower-bound").verdict == "refuted"


class DropsItsCache(PagingFromAllocation):
    """Reports a point that never moves, and keeps only the requested page."""

    def request(self, page, order):
        super().request(page, order)
        return {other: 0 for each in self.rankings for other in each.pages} | {page: 1}


def test_a_cache_that_is_not_canonical_breaks_theorems_10_and_3():
    instance = {"k": 4, "weights": [1, 1], "requests": [0, 1] * 40}
    build = partial(DropsItsCache, base=Stays)
    assert refuted("paging-from-allocation", build, instance=instance) == {
        "myopic/paging-from-allocation-rules",
        "myopic/paging-from-allocation-online",
    }
    instance["weights"] += [2]
    instance["requests"] = [0, 1] * 40 + [2, 2]
    build = partial(DropsItsCache, base=RentOrBuy)
    instance["k"] = 3
    assert "myopic/paging-from-soft-allocation" in refuted(
        "paging-from-allocation", build, instance=instance
    )


def test_a_restless_profile_breaks_the_offline_half_of_theorem_10(monkeypatch):
    def restless(instance, schedule):
        return [[1 - c, c] for c in map(instance.classes.__getitem__, instance.requests)]

    monkeypatch.setattr(to_allocation, "_profile", restless)
    instance = {"k": 2, "weights": [1, 2], "requests": [0, 1] * 9}
    found = refuted("paging-from-allocation", instance=instance)
    assert found == {"myopic/paging-from-allocation-offline"}


def test_search_finds_that_the_printed_reduction_drops_the_requested_page():
    assert certify.check(claim="myopic/paging-from-allocation-as-printed").verdict == "refuted"


class Overshoots(AllocationFromPaging):
    def request(self, request):
        super().request(request)
        return [int(i == request.direction) for i in range(len(self.x))]


def test_moving_more_than_the_cache_does_breaks_theorems_12_and_3():
    floors = [{"direction": t % 2, "floor": "1/2"} for t in range(30)]
    build = partial(Overshoots, k=6, base=WimpDet)
    assert refuted(
        "allocation-from-paging", build, instance={"weights": [1, 2], "requests": floors}
    ) == {
        "myopic/allocation-from-paging-rules",
        "myopic/allocation-from-paging-online",
        "myopic/strict-allocation-from-paging",
    }


def test_a_dearer_paging_optimum_breaks_the_offline_half_of_theorem_12(monkeypatch):
    real = from_paging._paging_optimum
    monkeypatch.setattr(from_paging, "_paging_optimum", lambda run: 2 * real(run))
    found = refuted("allocation-from-paging", instance=FLOORS)
    assert "myopic/allocation-from-paging-offline" in found


def test_the_order_that_the_base_is_shown_is_that_of_the_requests_that_follow():
    seen = []

    class Spy(WimpDet):
        def request(self, page, order):
            mates = [p for p in range(18) if order.class_of(p) == order.class_of(page)]
            seen.append((page, {(a, b) for a in mates for b in mates if order.later(a, b)}))
            return super().request(page, order)

    algorithm = AllocationFromPaging([1, 2, 4], [1, 0, 0], k=6, base=Spy)
    for t in range(20):
        algorithm.request(Request(t % 3, F(1 + t * 5 % 6 // (1 + t % 2), 6)))
    pages = [page for page, _ in seen]
    assert len(pages) > 50
    for t, (_, later) in enumerate(seen):
        future = pages[t + 1 :]
        assert all(b in future[: future.index(a)] for a, b in later if a in future)


@pytest.mark.parametrize(("k", "short"), [(4, True), (15, False)])
def test_the_shares_meet_floors_that_are_multiples_of_one_over_k(k, short):
    floors = [{"direction": t % 2, "floor": ["2/3", "4/5"][t % 2]} for t in range(4)]
    instance = {"weights": [1, 2], "requests": floors}
    rules = certify.check(claim="myopic/allocation-from-paging-rules", instance=instance, k=k)
    assert bool(rules.claims[-1].counts[from_paging.SHORT]) == short
