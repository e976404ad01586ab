"""Both dynamic programs for sized pages, and the search for events, against plain enumeration."""

import random
from bisect import bisect_left
from fractions import Fraction

import pytest
from support.nonlinear import load, subsets

import certify
from certify.algorithms.nonlinear import growth
from certify.problems.nonlinear import separation
from certify.properties.nonlinear import cover_lp


@pytest.mark.parametrize("seed", range(60))
def test_the_constraints_found_are_those_that_enumeration_finds(seed, monkeypatch):
    r, page, capped = random.Random(seed), 8, seed % 3 > 0
    sizes = [r.randint(0, 6) for _ in range(9)]
    k = r.randint(max(sizes), sum(sizes) - 1)
    capacity = load(k=k, f={"kind": "sized", "sizes": sizes}, requests=[0]).capacity
    x = {p: Fraction(r.randint(seed % 6, 7), 8) for p in range(page)}

    def slack(kept):
        demand = sum(sizes[p] for p in kept) - k
        gains = {p: min(sizes[p], demand) if capped else sizes[p] for p in kept}
        return sum(gains[p] * x.get(p, 0) for p in kept) - demand

    least = min(slack(kept) for kept in subsets(range(9)) if not capacity.fits(kept))
    demand, covered, kept = cover_lp.tightest(capacity, x | {page: 0}, page, capped=capped)
    assert covered - demand == slack(kept) == least
    found = separation.violated(capacity, x, page, capped=capped)
    assert slack(found) < 0 if found else least >= 0
    # Stored traces depend on which of the violated constraints it is.
    monkeypatch.setattr(separation, "FEW_PAGES", 9)
    assert separation.violated(capacity, x, page, capped=capped) == found


def test_pages_of_hundreds_of_sizes_do_not_stop_the_algorithm():
    sizes = [*range(1, 601)]
    capacity = load(k=sum(sizes) - 5, f={"kind": "sized", "sizes": sizes}, requests=[0]).capacity
    found = separation.violated(capacity, dict.fromkeys(range(599), 0), 599)
    assert found == {*range(600)} - {3}  # the last page that leaves a demand, which nothing covers


@pytest.mark.parametrize("near", [0, 5, 10**6, 10**6 + 33, growth.RESOLUTION])
@pytest.mark.parametrize("event", [0, 1, 10**6, growth.RESOLUTION, growth.RESOLUTION + 1])
def test_an_event_is_found_wherever_the_search_starts(near, event):
    happened = event.__le__
    assert growth._first(happened, near) == bisect_left(
        range(growth.RESOLUTION), True, key=happened
    )


def test_many_partly_cached_pages_are_checked_and_an_undecided_run_stays_valid(
    tmp_path, monkeypatch
):
    f = {"kind": "sized", "sizes": [1, 2] * 12}
    given = {"instance": {"k": 34, "f": f, "requests": [*range(24)]}, "out": tmp_path / "c.json"}
    for cells, verdict in (cover_lp.MAX_CELLS, "passed"), (0, "inconclusive"):
        with monkeypatch.context() as patch:
            patch.setattr(cover_lp, "MAX_CELLS", cells)
            certify.check("supermodular-frac", claim="nonlinear/z-feasible", **given)
        verified = certify.verify(given["out"], algo="supermodular-frac")
        assert (verified.valid, verified.verdict) == (True, verdict)
