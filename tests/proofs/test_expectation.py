import json
import random
from fractions import Fraction
from math import comb

import pytest

import certify
from certify.algorithms.weighted.marking import Marking
from certify.core.errors import TraceError
from certify.problems.paging.models import PAGING
from certify.proofs.branching import outcomes, probabilities
from certify.proofs.confidence import confidence_interval

CYCLE = {"k": 2, "weights": [1, 1, 1], "requests": [0, 1, 2, 0, 1, 2]}
EXACT = "weighted/marking-competitive"


def variant(build):
    return certify.Algorithm(name="own", problem=PAGING, build=build, randomized=True)


def test_outcomes_of_an_uneven_tree():
    def experiment(chance):
        return chance.pick([1, 0, 3]) if chance.flip(Fraction(1, 3)) else "tails"

    expected = [(Fraction(2, 3), "tails"), (Fraction(1, 12), 0), (Fraction(1, 4), 2)]
    assert outcomes(experiment, 3) == expected
    assert outcomes(experiment, 2) is None


def test_an_endless_tree_is_given_up():
    def experiment(chance):
        while not chance.flip(Fraction(1, 2)):
            pass

    assert outcomes(experiment, 50) is None


@pytest.mark.parametrize(
    "paths",
    [
        [],
        [[([1, 1], 0)]],
        [[([1, 1], 0)], [([1, 1], 0)]],
        [[([1, 3], 0)], [([1, 1, 2], 1)], [([1, 1, 2], 2)]],
        [[([1, 1], 0)], [([1, 1], 0), ([1], 0)]],
        [[([1, 1], 0), ([1], 0)], [([1, 1], 0)]],
        [[([1, 1], 0)], [([1, 1], -1)]],
        [[([2, -1], 0)]],
    ],
)
def test_paths_must_be_the_leaves_of_one_tree(paths):
    with pytest.raises(TraceError):
        probabilities(paths)


@pytest.mark.parametrize("mean", [0.03, 0.3, 0.5, 0.9])
def test_the_exact_chance_of_missing_a_coins_mean_is_within_the_allowance(mean):
    missed = 0
    for heads in range(41):
        found = confidence_interval([1] * heads + [0] * (40 - heads), 1, confidence=0.5, tests=10)
        chance = comb(40, heads) * mean**heads * (1 - mean) ** (40 - heads)
        missed += chance * (not found.low <= mean <= found.high)
    assert 0 < missed <= 0.05


def test_more_tests_widen_the_interval_and_more_samples_narrow_it():
    one, many = (confidence_interval([4, 6] * 100, 10, tests=tests) for tests in (1, 10**9))
    longer = confidence_interval([4, 6] * 1000, 10)
    assert 0 < many.low < one.low < 5 < one.high < many.high < 10
    assert many.low < longer.low < 5 < longer.high < many.high


def test_randomness_of_its_own_is_not_taken_for_an_exact_expectation():
    source = random.Random(0)

    def build(k, chance):
        return Marking(k, chance=certify.Chance(source.random()))

    long = {**CYCLE, "requests": [0, 1, 2] * 20}
    result = certify.check(variant(build), claim=EXACT, instance=long)
    assert result.verdict == "inconclusive"
    assert "does not come from `chance`" in result.claims[1].reason


def test_a_rare_illegal_branch_is_found():
    class Rare(Marking):
        def request(self, page):
            evicted = super().request(page)
            return [] if evicted and self.chance.flip(Fraction(1, 10**6)) else evicted

    result = certify.check(variant(Rare), claim=EXACT, instance={**CYCLE, "requests": [0, 1, 2]})
    assert [claim.verdict for claim in result.claims] == ["passed", "refuted"]
    assert "illegal" in result.claims[1].failure.note


def stored(tmp_path, claim, instance):
    path = tmp_path / "c.json"
    certify.check("marking", claim=claim, instance=instance, out=path)
    return path, json.loads(path.read_text())


def test_the_verifier_recomputes_an_expectation(tmp_path):
    path, _ = stored(tmp_path, EXACT, CYCLE)
    result = certify.verify(path)
    # Three compulsory faults, then 1/2 in that phase, and 1 + 1/2 in the next.
    assert result.valid and result.claims[1].figures == {"expected faults": "5"}
    assert certify.verify(path, algo="marking").valid


@pytest.mark.parametrize(
    "tamper",
    [
        lambda tree: tree.pop(),
        lambda tree: tree.append(tree[0]),
        lambda tree: tree[0][0][0].__setitem__(0, [9, 1]),
        lambda tree: tree[-1][1].update(evicted=[], evicted_at=[]),
        lambda tree: tree.__setitem__(0, "text"),
    ],
)
def test_a_tampered_tree_is_rejected(tmp_path, tamper):
    path, data = stored(tmp_path, EXACT, CYCLE)
    (tree,) = data["runs"][0]["reruns"].values()
    tamper(tree)
    path.write_text(json.dumps(data))
    assert not certify.verify(path).valid


def test_only_the_code_can_show_that_samples_were_drawn_fairly(tmp_path):
    instance = {"k": 8, "weights": [1] * 9, "requests": list(range(9)) * 20}
    path, data = stored(tmp_path, "weighted/marking-sampled", instance)
    assert certify.verify(path).verdict == "passed"
    (samples,) = data["runs"][0]["reruns"].values()
    samples[0] = samples[1]
    path.write_text(json.dumps(data))
    assert "reruns" in certify.verify(path, algo="marking").reason
    samples.pop()
    path.write_text(json.dumps(data))
    assert not certify.verify(path).valid
