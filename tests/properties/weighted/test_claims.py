import json
import math
import random
from dataclasses import replace
from fractions import Fraction

import cachetools
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sizes import long, some_fixed_inputs

import certify
from certify.algorithms.weighted import balanced_caches
from certify.algorithms.weighted.bbn import Bbn
from certify.algorithms.weighted.bbn_rand import BbnRand
from certify.algorithms.weighted.landlord import Landlord
from certify.algorithms.weighted.marking import Marking
from certify.algorithms.weighted.powers_of_two import round_up
from certify.problems.paging.own_policy import MappingPolicy
from certify.properties.weighted import marking
from certify.running import registry

_draw = random.Random(1)
MIXED = {
    "k": 5,
    "weights": [1, 1, 2, 3, 3, 4, 7, 9, 16],
    "requests": _draw.choices(range(9), k=150),
}


def cycle(k, length, weights=None):
    requests = [t % (k + 1) for t in range(length)]
    return {"k": k, "weights": weights or [1] * (k + 1), "requests": requests}


def refuted(name, build, claim, instance):
    broken = replace(registry.algorithms()[name], name="broken", build=build, variant_of=name)
    result = certify.check(broken, claim=f"weighted/{claim}", instance=instance)
    return [each.verdict for each in result.claims] == ["passed", "refuted"]


@pytest.mark.parametrize(("stride", "examples"), [(9, 6), long(1, 15)])
def test_every_claim_passes_and_its_certificate_verifies(stride, examples, tmp_path):
    with some_fixed_inputs(stride):
        result = certify.check(paper="weighted", examples=examples, out=tmp_path / "c.json")
    assert {claim.verdict for claim in result.claims} == {"passed"}
    verified = certify.verify(tmp_path / "c.json")
    assert verified.valid and verified.verdict == "passed"


@pytest.mark.parametrize("name", ["landlord", "bbn"])
@pytest.mark.long
def test_the_duals_bracket_the_published_optimum(name, trace_file):
    path = trace_file("cloudphysics-weighted.csv")
    result = certify.check(name, claim=f"weighted/{name}-dual", input=path, k=16, limit=10_000)
    figures = {key: Fraction(value) for key, value in result.claims[1].figures.items()}
    assert result.verdict == "passed"
    assert 0 < figures["dual"] <= 57_739 <= figures["primal"]


@given(st.integers(1, 5), st.lists(st.text("abcdefg", min_size=1, max_size=1), max_size=60))
def test_landlord_with_equal_weights_is_lru(k, requests):
    landlord, lru = Landlord(k), MappingPolicy(cachetools.LRUCache, k)
    for page in requests:
        assert landlord.request(page, Fraction(2, 3)) == lru.request(page)


def test_bbn_on_a_cycle_is_logarithmic_where_landlord_is_linear():
    costs = {
        name: Fraction(certify.check(name, instance=cycle(31, 1000), cost="evict").cost)
        for name in ("landlord", "bbn")
    }
    assert costs["landlord"] == 1000 - 31
    assert costs["bbn"] <= 2 * math.log2(32) * 1000 / 31


@given(st.fractions(min_value=Fraction(1, 10**9), max_value=10**9))
def test_round_up(weight):
    power = Fraction(round_up(weight))
    assert weight <= power < 2 * weight
    assert (power.numerator * power.denominator).bit_count() == 1


@pytest.mark.parametrize("policy", [Landlord, Bbn])
def test_the_canonical_state_forgets_the_clock(policy):
    states = []
    running = policy(2)
    for page in [0, 1, 2] * 40:
        running.request(page, 1 + page)
        states.append(repr(running.canonical_state()))
    assert 3 <= len(set(states)) < 40


def scaled_dual(base, factor):
    class Scaled(base):
        def trace(self):
            return [(y * factor, page) for y, page in super().trace()]

    return Scaled


def blind(base):
    class Blind(base):
        def request(self, page, weight):
            return super().request(page, 1)

    return Blind


@pytest.mark.parametrize(("name", "base"), [("landlord", Landlord), ("bbn", Bbn)])
def test_wrong_rules_and_duals_are_refuted(name, base):
    assert refuted(name, blind(base), f"{name}-rule", MIXED)
    for factor in (Fraction(101, 100), Fraction(1, 3), -1):
        assert refuted(name, scaled_dual(base, factor), f"{name}-dual", MIXED)
    assert refuted(name, blind(base), f"{name}-competitive", cycle(2, 60, [1, 1, 1000]))


def test_a_rounding_that_ignores_the_classes_is_refuted(monkeypatch):
    monkeypatch.setattr(balanced_caches, "round_up", lambda weight: 1)
    assert refuted("bbn-rand", BbnRand, "rounding-balanced", MIXED)


def retraced(change):
    class Retraced(BbnRand):
        def trace(self):
            state = super().trace()
            return state | change(self, state)

    return Retraced


def rotating(policy, state):
    """The same distribution at every step, but the caches swap contents."""
    n, turn = state["caches"], policy.fractional.time % state["caches"]
    masks = policy.real.caches.holders.items()
    return {"holders": {p: f"{(m << turn | m >> n - turn) % 2**n:x}" for p, m in masks}}


def blinking(policy, state):
    return {"holders": {2: "0" if policy.fractional.time % 2 else "3"}}


@pytest.mark.parametrize(
    ("claim", "build", "instance"),
    [
        ("rounding-marginals", retraced(lambda _, state: {"caches": 6}), MIXED),
        ("rounding-marginals", retraced(lambda _, state: {"holders": {0: "-1"}}), MIXED),
        ("rounding-loss", retraced(rotating), MIXED),
        ("rounding-lazy", retraced(lambda _, s: {"drawn": (s["drawn"] + 1) % 5}), MIXED),
        ("rounding-draw", lambda k, chance: BbnRand(k, chance=certify.Chance()), cycle(3, 9)),
        ("bbn-rand-rule", blind(BbnRand), MIXED),
        ("bbn-rand-dual", retraced(lambda _, state: {"state": []}), MIXED),
        ("bbn-rand-competitive", retraced(lambda _, state: {"holders": {}}), MIXED),
        ("bbn-rand-competitive", retraced(blinking), cycle(2, 60, [1, 1, 1000])),
    ],
)
def test_broken_roundings_are_refuted(claim, build, instance):
    assert refuted("bbn-rand", build, claim, instance)


def test_a_huge_cache_is_refused():
    with pytest.raises(certify.CertifyError, match="k <= 10000"):
        certify.check("bbn-rand", instance={**MIXED, "k": 10**9})


@pytest.mark.parametrize("name", ["landlord", "bbn", "bbn-rand"])
def test_a_tampered_dual_is_rejected(name, tmp_path):
    path = tmp_path / "c.json"
    certify.check(name, instance=MIXED, out=path)
    assert certify.verify(path, algo=name).valid
    data = json.loads(path.read_text())
    states = data["runs"][0]["trace"]["states"]
    moves = next(filter(None, (s["state"] if name == "bbn-rand" else s for s in states)))
    moves[0][0] += 1
    path.write_text(json.dumps(data))
    assert not certify.verify(path).valid


class FirstChoice(certify.Chance):
    def pick(self, odds):
        return 0


def deterministic(k, chance):
    return Marking(k, chance=FirstChoice())


class Biased(Marking):
    def __init__(self, k, chance):
        super().__init__(k, chance=self)
        self.choice = lambda pages: pages[chance.pick(range(1, len(pages) + 1))]


class Forgetful(Marking):
    def request(self, page):
        self.marked, self.unmarked = {}, self.unmarked | self.marked
        return super().request(page)


@pytest.mark.parametrize(
    ("claim", "build", "instance"),
    [
        ("marking-rule", Forgetful, cycle(3, 40)),
        ("marking-law", Biased, cycle(2, 6)),
        ("marking-competitive", deterministic, cycle(4, 80)),
        ("marking-sampled", deterministic, cycle(8, 200)),
        ("marking-tight", Biased, {**cycle(3, 1, [1] * 5), "requests": marking.worst_case(3, 1)}),
    ],
)
def test_broken_marking_is_refuted(claim, build, instance):
    assert refuted("marking", build, claim, instance)


@pytest.mark.parametrize("k", [2, 5, 12])
def test_no_ratio_below_the_published_one_holds(k, monkeypatch):
    published = 2 * sum(Fraction(1, i) for i in range(1, k + 1)) - 1
    instance = {"k": k, "weights": [1] * (k + 2), "requests": marking.worst_case(k, 300)}
    assert not refuted("marking", Marking, "marking-law-competitive", instance)
    monkeypatch.setattr(marking, "_ratio", lambda k: published * Fraction(95, 100))
    assert refuted("marking", Marking, "marking-law-competitive", instance)


def test_marking_is_not_h_k_competitive(tmp_path):
    result = certify.refute("marking", k=2, bound="H(k)", out=tmp_path / "c.json")
    verified = certify.verify(tmp_path / "c.json")
    assert (result.verdict, verified.verdict, verified.valid) == ("refuted", "refuted", True)
