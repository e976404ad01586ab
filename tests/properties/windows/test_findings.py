"""Each witness shows what docs/findings.md says of its statement."""

import math
from fractions import Fraction

import pytest
from msgspec.structs import replace

from certify.core.checker import check_run
from certify.core.run import play
from certify.problems.windows.hitting_set import given_solution
from certify.problems.windows.instance import GivenSolution, Request, WindowsInstance
from certify.problems.windows.timeline import Timeline
from certify.problems.windows.trace import UNIT
from certify.properties.windows.assumptions import STANDING
from certify.properties.windows.fractional_bounds import _printed_potential, offline_solutions
from certify.properties.windows.stages import fractional
from certify.properties.windows.witnesses import WITNESSES
from certify.running import registry

TWICE = WITNESSES["no-star-charged-twice-printed"]


def run(name, instance):
    algorithm = registry.algorithm(name)
    return play(algorithm.problem, algorithm, algorithm.problem.validated(instance, ""), 0)


def outcome(name, instance):
    claim = registry.claims()[f"windows/{name}"]
    played = (
        run(claim.algorithms[0], instance)
        if claim.algorithms
        else play(claim.problem, None, claim.problem.validated(instance, ""), 0)
    )
    return check_run([claim], played).get(claim)


@pytest.mark.parametrize(
    ("name", "repair"),
    [
        ("no-star-charged-twice-printed", "no-star-charged-twice"),
        ("paid-removed-first-printed", "conversion-online"),
        ("compact-program-converse-printed", "compact-program-converse"),
        ("whole-penalties-printed", "whole-penalties"),
        ("net-as-paging-printed", "net-online"),
        ("fractional-potential-printed", "fractional-potential"),
        ("fractional-competitive-printed", "fractional-competitive"),
        ("program-below-optimum-printed", "constraints-valid"),
        ("stars-to-tiles-printed", "stars-to-tiles"),
        ("compact-program-printed", "compact-program"),
        ("tiles-to-stars-printed", "tiles-to-stars"),
        ("sparsity-printed", "sparsity"),
        ("intervals-non-nested-printed", "intervals-move-right"),
        ("net-fractional-cover-printed", "net-fractional-cover"),
    ],
)
def test_the_printed_form_fails_where_its_repair_passes(name, repair):
    assert outcome(name, WITNESSES[name]).verdict == "refuted"
    if repair == "conversion-online":
        claim = registry.claims()[f"windows/{repair}"]
        assert check_run([claim], run("windows-online", WITNESSES[name]))[claim].verdict == "passed"
    else:
        assert outcome(repair, WITNESSES[name]).verdict == "passed"


def test_each_standing_assumption_can_be_missed_alone():
    def plus(*requests, **solution):
        solution = replace(TWICE.solution, **solution)
        return replace(TWICE, requests=[*TWICE.requests, *requests], solution=solution)

    stars = TWICE.solution.stars
    outside = [
        replace(TWICE, k=4),
        plus(Request(0, 6, 6), stars=[*stars, (0, 6), (2, 6)]),
        plus(Request(3, 3, 7)),
        plus(Request(2, 7, 7, 0), paid=[6], late=True),
        plus(Request(3, 4, 7), Request(3, 7, 8), stars=[*stars, (2, 7), (3, 8)]),
    ]
    for instance, missed in zip(outside, (0, 1, 2, 3, 3), strict=True):
        played = run("windows-convert-printed", instance)
        assert [at for at, each in enumerate(STANDING) if not each.met(played)] == [missed]
        assert outcome("no-star-charged-twice-printed", instance) is None


def test_the_star_charged_twice_pays_for_a_move_that_the_repair_saves():
    printed, repaired = (run(f"windows-convert-{name}", TWICE) for name in ("printed", "online"))
    assert [t for t, *move in printed.trace.moves if move == ["evict", 1]] == [3, 6]
    assert [t for t, *move in repaired.trace.moves if move == ["evict", 1]] == [3]


def test_a_second_charge_for_no_move_is_not_a_finding():
    windows = [(0, 1), (1, 2), (0, 3), (2, 2)]
    requests = [Request(page, start, t) for t, (page, start) in enumerate(windows, 1)]
    stars = GivenSolution([(0, 2), (1, 3), (2, 4)])
    instance = WindowsInstance(k=1, weights=[1] * 3, requests=requests, solution=stars)
    claim = registry.claims()["windows/no-star-charged-twice-printed"]
    played = run("windows-convert-printed", instance)
    assert any(each.lhs > each.rhs for each in claim.check(played))
    assert all(each.met(played) for each in STANDING) and not claim.assumes(played)


def test_the_printed_algorithm_2_loses_a_factor_linear_in_n():
    def loss(name, k):
        requests = [Request(page, page, page) for page in range(k)]
        stars = [(page, k) for page in range(k)]
        for page in range(k, 2 * k):
            stars.append((page, len(requests)))
            requests.append(Request(page, k, len(requests)))
            for cached in range(k) if page % 4 == 3 else ():
                requests.append(Request(cached, len(requests), len(requests)))
        weights, solution = [1] * (2 * k), GivenSolution(stars)
        instance = WindowsInstance(k=k, weights=weights, requests=requests, solution=solution)
        played = run(f"windows-convert-{name}", instance)
        assert all(each.met(played) for each in STANDING)
        return played.cost / given_solution(instance, Timeline(instance)).weight

    assert loss("printed", 20) >= 20 / 10 and loss("printed", 60) >= 60 / 10
    assert loss("online", 60) <= 1


def test_the_potential_rises_by_what_is_worked_out_by_hand():
    played = run("windows-lp-printed", WITNESSES["fractional-potential-printed"])
    x, lazy = played.derived(fractional), "the myopic solution"
    assert offline_solutions(played)[lazy].stars == {(0, 1), (1, 3)}
    assert [x.mass(1, first, 3) / UNIT for first in (1, 2)] == pytest.approx([8 / 11, 5 / 22])
    last = list(_printed_potential(played, lazy))[-1]
    assert float(last.lhs) == pytest.approx(3 * math.log(70 / 37) + 1 / 2 - 3 * math.log(10 / 7))


def test_the_printed_process_pays_again_for_each_cheap_penalty():
    requests = [Request(t % 2, t, t, None if t % 2 else Fraction(1, 8)) for t in range(20)]
    instance = WindowsInstance(k=1, weights=[100, 64], requests=requests)
    printed, repaired = (
        run(name, instance).derived(fractional).cost
        for name in ("windows-lp-printed", "windows-lp")
    )
    assert printed >= 10 * 64 > 2 * repaired
