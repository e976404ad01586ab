"""Each row of docs/gallery.md: its ratio comes out, and a slightly stronger bound is refuted."""

from fractions import Fraction
from pathlib import Path

import pytest
from support.brute.limits import quickly

import certify
from certify.running.user_files import load_object

EXAMPLES = Path(__file__).parents[2] / "examples"
STRICT = {"strict": True}


def example(spec):
    return str(EXAMPLES / spec) if ":" in spec else spec


@pytest.mark.parametrize(
    ("algo", "flags", "ratio"),
    [
        ("ski_rental.py:BreakEven", {"k": 4, **STRICT}, "7/4"),
        ("ski_rental.py:RandomDay", {"k": 4, **STRICT}, "256/175"),
        ("list_update.py:MoveToFront", {"k": 3}, "3/2"),
        ("list_update_timestamp.py:Timestamp", {"k": 2}, "4/3"),
        ("false_conjecture.py:Transpose", {"k": 3}, "2"),
        ("list_update_bit.py:Bit", {"k": 2}, "19/16"),
        ("graham.py:LeastLoaded", {"k": 2, "limit": 7, **STRICT}, "3/2"),
        ("graham.py:LeastLoaded", {"k": 3, "limit": 5, **STRICT}, "5/3"),
        ("matching.py:Greedy", {"k": 2, **STRICT}, "1/2"),
        ("matching.py:Ranking", {"k": 2, **STRICT}, "3/4"),
        ("tcp_acknowledgement.py:Balance", {"k": 4}, "2"),
        ("page_migration.py:Counters", {"set": {"n": 3, "D": 2}}, "3"),
        ("task_systems.py:WorkFunction", {"set": {"n": 2, "distance": 2}}, "3"),
        ("task_systems.py:WorkFunction", {"set": {"n": 3, "distance": 2}}, "5"),
        ("marking", {"k": 2}, "2"),
        ("tree_servers.py:DoubleCoverage", {"k": 2}, "2"),
        ("work_function.py:WorkFunction", {"set": {"k": 2, "n": 4}}, "2"),
    ],
)
@quickly()
def test_the_ratio_and_nothing_stronger(algo, flags, ratio, tmp_path):
    algo, path = example(algo), tmp_path / "c.json"
    result = certify.ratio(algo, out=path, **flags)
    assert (result.verdict, result.ratio, certify.verify(path).ratio) == ("proved", ratio, ratio)
    stronger = Fraction(ratio) + Fraction(1 if result.goal == "max" else -1, 1000)
    sizes = {name: value for name, value in flags.items() if name != "strict"}
    refuted = certify.refute(algo, stronger, additive=0 if result.strict else None, **sizes)
    assert refuted.verdict == "refuted"


def test_next_fit_has_a_witness_above_the_ratio_of_first_fit():
    result = certify.refute(example("next_fit.py:NextFit"), 1.7, additive=0, limit=7, k=4)
    assert (result.verdict, result.cost, result.opt) == ("refuted", "7", "4")


def test_random_lies_between_two_bounds():
    algo = example("random_paging.py:Random")
    result = certify.ratio(algo, k=2)
    assert (result.verdict, result.upper_bound) == ("inconclusive", "2")
    assert 1.9 < Fraction(result.lower_bound) < 2
    assert [certify.refute(algo, bound, k=2).verdict for bound in (2, 1.9)] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("algo", "stronger"),
    [
        ("random_paging.py:Random", "k - 1/1000"),
        # The proof leaves 3/4 to spare at each request, which counts for much on a short list.
        ("list_update_bit.py:Bit", "7/4 - 3/(4*n) - 1/1000"),
    ],
)
def test_a_potential_holds_in_expectation_and_nothing_stronger(algo, stronger):
    algo = load_object(example(algo))
    (claim,) = algo.claims
    declare = certify.potential("stronger", problem=claim.problem, ratio=stronger, expected=True)
    claims = [claim, declare(claim.check.function)]
    result = certify.check(algo, claim=claims, k=2, limit=3, examples=1)
    assert [each.verdict for each in result.claims] == ["passed", "proved", "refuted"]


def test_blind_oracle_is_as_good_as_its_predictions():
    algo = example("predictions.py:BlindOracle")
    flags = {"set": {"horizon": 3}, "examples": 20}
    assert certify.check(algo, **flags).verdict == "passed"
    assert certify.refute(algo, 1, additive="eta/20", **flags).verdict == "refuted"
    assert certify.ratio(algo, set={"horizon": 3}).ratio == "inf"
    with pytest.raises(certify.CertifyError, match="same on every sequence"):
        certify.refute(algo, 1, additive="2*eta", engine="graph")


def test_a_ratio_that_says_little_points_to_strict(cli):
    assert "--strict" in cli("ratio", "--algo", example("ski_rental.py:BreakEven")).out
    assert "--strict" in certify.ratio(example("matching.py:Greedy"), k=2).note
    assert certify.ratio("lru", k=1).note is None
    assert cli("ratio", "--algo", "lru", "--k", 2, "--limit", 3).status == 2


def test_endless_configurations_point_to_a_limit(monkeypatch):
    monkeypatch.setattr("certify.problems.games.players.SEEM_ENDLESS", 100)
    result = certify.ratio(example("graham.py:LeastLoaded"))
    assert result.verdict == "inconclusive" and "--strict --limit N" in result.reason


def test_a_limit_proves_only_that_length_and_shows_both_configurations():
    algo, flags = example("graham.py:LeastLoaded"), {"additive": 0, "k": 2}
    short, long = (certify.refute(algo, 1.4, limit=n, **flags) for n in (2, 3))
    assert (short.verdict, short.covered) == ("proved", "makespan with m = 2, at most 2 requests")
    assert (long.steps[-1].configuration, long.steps[-1].opt_configuration) == ("(1, 3)", "(2, 2)")


def test_a_false_bound_does_not_pass_because_its_witness_has_too_many_random_choices():
    class Restless:
        problem = certify.problem_of(example("ski_rental.py:SkiRental"))

        def __init__(self, rules, chance):
            self.chance = chance

        def request(self, request):
            self.chance.pick([1] * 20)
            return "renting"

    result = certify.refute(Restless, 1, additive=0, limit=3, k=2, examples=2)
    assert result.verdict == "inconclusive" and "too many random choices" in result.reason
