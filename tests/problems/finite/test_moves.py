"""Problems given by `moves`, problems that maximise, measures, and `--set`."""

from pathlib import Path

import pytest

import certify

SKI = Path(__file__).parents[3] / "examples" / "ski_rental.py"


@certify.finite_problem("pairs", n=[2, 3])
class Pairs:
    """A request is a set of two neighbouring seats, of which one may be taken."""

    goal = "max"

    def __init__(self, n):
        self.requests = [(i,) for i in range(n)] + [(i, i + 1) for i in range(n - 1)]
        self.start = frozenset()

    def moves(self, before, seats):
        yield before, 0
        yield from ((before | {seat}, 1) for seat in seats if seat not in before)

    def measures(self, requests):
        return {"wide": sum(len(seats) > 1 for seats in requests)}


class FirstFree:
    problem = Pairs

    def __init__(self, rules):
        self.taken = set()

    def request(self, seats):
        self.taken.update([seat for seat in seats if seat not in self.taken][:1])
        return self.taken


def verdict(bound, additive=0, **flags):
    claim = certify.conjecture("pairs/bound", problem=Pairs, bound=bound, additive=additive)
    return certify.check(FirstFree, claim=claim, examples=15, **flags).claims[-1]


def test_a_gain_is_bounded_from_below():
    assert verdict("1/2").verdict in ("passed", "proved")
    broken = verdict("0.51")
    assert (broken.verdict, broken.failure.instance["requests"]) == ("refuted", [[0, 1], [0]])
    assert verdict(1, 1, set={"n": 2}).verdict in ("passed", "proved")


def test_a_bound_may_name_a_measure():
    assert verdict(1, "wide").verdict == "passed"
    assert verdict(1, "wide/2").verdict == "refuted"
    with pytest.raises(certify.CertifyError, match=r"eta.*wide"):
        verdict(1, "eta")


def test_set_holds_through_shrinking_and_is_in_the_replay_line():
    failure = verdict("0.51", set={"n": 3}).failure
    assert failure.instance["n"] == 3
    assert "--set n=3" in failure.replay
    with pytest.raises(certify.CertifyError, match="no parameter called n"):
        certify.check("lru", set={"n": 3})


def test_the_optimum_of_endless_configurations():
    @certify.finite_problem("loads")
    class Loads:
        requests, start = (1, 2), (0, 0)

        def moves(self, before, job):
            for after in ((before[0] + job, before[1]), (before[0], before[1] + job)):
                yield after, max(after) - max(before)

    class First:
        problem = Loads

        def __init__(self, rules):
            self.load = 0

        def request(self, job):
            self.load += job
            return self.load, 0

    result = certify.check(First, instance={"requests": [1, 1, 2] * 30})
    assert (result.cost, result.opt) == ("120", "60")


def test_a_sequence_that_nothing_can_serve_blames_no_algorithm():
    @certify.finite_problem("one-seat")
    class OneSeat:
        requests, start = ("guest",), "empty"

        def moves(self, before, request):
            return [("full", 1)] if before == "empty" else []

    class Seat:
        problem = OneSeat

        def __init__(self, rules): ...

        def request(self, request):
            return "full"

    with pytest.raises(certify.CertifyError, match="no schedule can serve 'guest' from full"):
        certify.check(Seat, examples=5)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"moves": lambda *_: [0]}, r"must give \(configuration, cost\), not 0"),
        ({"moves": lambda *_: [(0, -1)]}, "negative cost"),
        ({"moves": lambda *_: [(0, 0.5)]}, "an int or a Fraction"),
        ({}, "either `moves`, or both"),
        ({"goal": "maximum"}, 'must be "min" or "max"'),
    ],
)
def test_faulty_rules_are_bad_input(members, words):
    def check():
        rules = type("Rules", (), {"requests": [0], "start": 0, **members})
        body = {"__init__": lambda *_: None, "request": lambda *_: 0}
        certify.check(type("Stay", (), {"problem": certify.finite_problem("p")(rules), **body}))

    with pytest.raises(certify.CertifyError, match=words):
        check()


def test_fuzz_takes_set(tmp_path):
    result = certify.fuzz(f"{SKI}:BreakEven", set="price=3", examples=5, jobs=1, corpus=tmp_path)
    assert result.verdict == "passed"


def test_a_state_that_cannot_be_stored_is_an_error_and_no_illegal_move():
    class Telling(FirstFree):
        def trace(self):
            return {"taken": len(self.taken)}

    with pytest.raises(certify.CertifyError, match=r"trace\(\) returned .* not a dict"):
        certify.check(Telling, set={"n": 2}, examples=3)
