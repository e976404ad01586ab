"""The fuzzer does not pass a bound that is false on the very sequences that it tries."""

import pytest

import certify


@certify.finite_problem("lanes")
class Lanes:
    """Lane 1 is dear on a busy day."""

    def __init__(self):
        self.requests, self.start = [0, 1], 0

    def moves(self, before, busy):
        return [(0, 1), (1, 1 + 10 * busy)]

    def measures(self, requests):
        return {"busy": sum(requests)}


class Best:
    problem = Lanes

    def __init__(self, rules):
        self.lane = 0

    def request(self, busy):
        return self.lane


class SeldomWrong(Best):
    def __init__(self, rules, chance):
        self.lane = chance.pick([999, 1])


class SeldomIllegal(Best):
    def __init__(self, rules, chance):
        self.lane = 2 * chance.pick([9, 1])


class Dithers(Best):
    def __init__(self, rules, chance):
        self.chance = chance

    def request(self, busy):
        return self.chance.pick([1] * 300) % 2


def fuzzed(algo, additive, **flags):
    return certify.refute(algo, 1, additive=additive, engine="fuzz", examples=2, limit=2, **flags)


def test_a_measure_may_make_the_constant_negative(tmp_path):
    result = fuzzed(Best, "busy - 1", out=tmp_path / "out.json")
    assert (result.verdict, result.witness.prefix, result.allowed) == ("refuted", [0], "0")
    assert certify.verify(tmp_path / "out.json", algo=Best).valid
    assert certify.refute(Best, 2, additive="busy - 1", examples=2, limit=2).verdict == "passed"


@pytest.mark.parametrize(
    ("algo", "additive", "verdict"),
    [
        (SeldomWrong, "busy/101", "refuted"),
        (SeldomWrong, "busy/100", "passed"),
        (SeldomIllegal, "busy", "refuted"),
        (Dithers, 0, "inconclusive"),
        (Dithers, "5*busy", "passed"),
    ],
)
def test_one_lucky_run_does_not_stand_for_the_expectation(algo, additive, verdict):
    assert fuzzed(algo, additive).verdict == verdict


@pytest.mark.parametrize(
    ("additive", "limit", "verdict"),
    [(0, 4, "passed"), (0, 5, "refuted"), (200, 260, "passed"), (5, 260, "refuted")],
)
def test_a_witness_is_no_longer_than_the_limit(additive, limit, verdict):
    """LRU with 3 pages first pays more than the optimum at request 5."""
    flags = {"k": 3, "additive": additive, "limit": limit}
    result = certify.refute("lru", 1, engine="fuzz", examples=1, **flags)
    assert result.verdict == verdict
    if verdict == "refuted":
        assert len(result.witness.prefix) <= limit and not result.witness.cycle
