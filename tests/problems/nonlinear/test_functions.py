import random
from fractions import Fraction
from functools import cache

import pytest
from support.nonlinear import by_definition, load, random_fields, subsets

from certify import measure
from certify.problems.nonlinear import capacity, programs, separation
from certify.problems.nonlinear.families import every_family
from certify.properties.nonlinear.cover_lp import tightest

KINDS = ["classic", "sized", "shared-atoms", "hypergraph", "table"]


@pytest.mark.parametrize("kind", KINDS)
def test_measures_match_the_definitions(kind):
    for seed in range(15):
        fields = random_fields(seed, kind, 5)
        f, k, sets = cache(by_definition(fields["f"])), fields["k"], subsets(range(5))
        minimal = [s for s in sets if f(s) > k and all(f(s - {p}) <= k for p in s)]
        result = measure(instance=fields)
        assert result.verdict == "proved"
        assert result.mu == max(len(s) for s in sets if f(s) <= k)
        assert result.width == max((len(s) - 1 for s in minimal), default=0)
        assert frozenset(result.largest_minimally_infeasible) in (minimal or [frozenset()])
        for found, sign in ((result.submodular, 1), (result.supermodular, -1)):
            pairs = [(a, b) for a in sets for b in sets]
            broken = [(a, b) for a, b in pairs if sign * (f(a | b) + f(a & b) - f(a) - f(b)) > 0]
            assert found.holds == (not broken)
            assert found.holds or tuple(map(frozenset, found.sets)) in broken


@pytest.mark.parametrize("nodes", [1, 400])
@pytest.mark.parametrize("kind", KINDS)
def test_smallest_infeasible_set(kind, nodes, monkeypatch):
    monkeypatch.setattr(capacity, "SEARCH_NODES", nodes)
    for seed in range(15):
        fields = random_fields(seed, kind, 7)
        f, k = by_definition(fields["f"]), fields["k"]
        if infeasible := [s for s in subsets(range(7)) if f(s) > k]:
            found = load(**fields).capacity.smallest_infeasible({*range(7)})
            assert f(found) > k and len(found) == len(infeasible[0])


@pytest.mark.parametrize("kind", ["sized", "shared-atoms", "hypergraph"])
def test_integer_programs_match_enumeration(kind):
    for seed in range(6):
        room = load(**random_fields(seed, kind, 8)).capacity
        f, k = room.f, room.k
        assert len(programs.largest_feasible(f, k)) == room.mu
        widest = programs.largest_minimally_infeasible(f, k)
        assert len(widest.pages) == widest.bound == room.width + 1
        smallest = programs.smallest_infeasible(f, k, range(8), ())
        assert len(smallest) == len(room.smallest_infeasible({*range(8)}))


def test_the_papers_example_of_mu_far_above_the_width():
    result = measure(instance={"k": 3, "f": {"kind": "sized", "sizes": [1] * 4 + [0] * 40}})
    assert (result.verdict, result.width, result.mu) == ("passed", 3, 43)


@pytest.mark.parametrize("capped", [True, False])
@pytest.mark.parametrize("kind", ["classic", "sized", "hypergraph"])
def test_separation_matches_the_printed_constraints(kind, capped, monkeypatch):
    pages, answers = frozenset(range(5)), set()
    for seed in range(12):
        fields, r = random_fields(seed, kind, 5), random.Random(seed)
        f, room = by_definition(fields["f"]), load(**fields).capacity
        demand = f(pages) - fields["k"]
        g = {s: f(pages) - f(pages - s) for s in subsets(pages)}
        g = {s: min(value, demand) if capped else value for s, value in g.items()}
        x = {p: Fraction(r.randint(0, 8), 9) for p in range(4)}
        broken = [
            pages - s for s in g if sum(x[p] * (g[s | {p}] - g[s]) for p in x) < demand - g[s]
        ]
        needed, covered, _ = tightest(room, {**x, 4: 0}, 4, capped=capped)
        assert (covered < needed) == bool(broken)
        expected = [kept for kept in broken if 4 in kept] or [None]
        assert separation.violated(room, x, 4, capped=capped) in expected
        with monkeypatch.context() as by_z3:
            by_z3.setattr(separation, "ENUMERATED_PAGES", 0)
            by_z3.setattr(capacity, "ENUMERATED_PAGES", 0)
            assert separation.violated(room, x, 4, capped=capped) in expected
        answers.add(bool(broken))
    assert answers == {True, False}


def test_families_are_counted_as_published():
    """OEIS A006126: antichain covers of a labelled n-set."""
    assert [sum(1 for _ in every_family(n)) for n in (1, 2, 3, 4)] == [1, 2, 9, 114]


def test_measure_command(cli):
    instance = '{"k": 2, "f": {"kind": "shared-atoms", "atoms": [["a"], ["a", "b"], ["c"]]}}'
    done = cli("measure", "--instance", instance)
    assert done.status == 0
    assert "width 1: {1, 2} is minimally infeasible" in done.out
    assert "supermodular no: see {0} and {1}" in done.out
    assert cli("measure", "--instance", instance, "--k", 3, "--json").json["width"] == 0
