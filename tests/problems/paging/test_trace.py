from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.editing import edited, failure
from support.sizes import tries

import certify
from certify.certificates.runs import certificate_of
from certify.core import codec
from certify.core.checker import check_run
from certify.core.errors import TraceError
from certify.core.run import Run, play
from certify.problems.paging import harness, schedules
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.models import WEIGHTED_PAGING
from certify.problems.paging.trace import PagingTrace, changes, step_costs
from certify.running import registry


def is_legal(instance, trace):
    cache = {}
    try:
        for page, moved in zip(instance.requests, changes(instance, trace), strict=True):
            cache.update({other: after for other, _, after in moved})
            if not cache[page] or sum(cache.values()) > instance.k:
                return False
    except TraceError:
        return False
    return True


@pytest.mark.parametrize("compile_from", [0, 10**9])
@tries(100, 200)
@given(
    st.lists(st.integers(0, 4), min_size=1, max_size=15),
    st.integers(1, 3),
    st.sampled_from(["fetch", "evict"]),
    st.lists(st.tuples(st.integers(0, 20), st.integers(-1, 16), st.integers(-1, 5)), max_size=1),
)
def test_the_array_walk_agrees_with_the_plain_one(compile_from, requests, k, cost, faults):
    instance = PagingInstance(k=k, weights=[1, 2, 2, 5, 0], requests=requests, cost=cost)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("certify.running.compiled.LONG", compile_from)
        best = schedules.optimal_schedule(Run(WEIGHTED_PAGING, instance, None))
        moves = list(zip(best.evicted_at, best.evicted, strict=True))
        for index, step, page in faults:
            at = index % (len(moves) + 1)
            moves[at : at + 1] = [(step, page)]
        trace = PagingTrace(evicted_at=[t for t, _ in moves], evicted=[p for _, p in moves])
        run = Run(WEIGHTED_PAGING, instance, trace, "some")
        legal = check_run([], run)[WEIGHTED_PAGING.feasibility].verdict == "passed"
        assert legal == is_legal(instance, trace)
        assert not legal or run.cost == sum(step_costs(instance, trace, cost))
        assert faults or run.cost == run.opt.lower


LRU = registry.algorithms()["lru"]
LONG = PagingInstance(
    k=7, weights=[1] * 30, requests=[t * t % 31 % (5 + t % 25) for t in range(3000)]
)


def test_the_lru_shortcut_is_the_policy_and_its_compiled_checks_agree(monkeypatch):
    def found():
        run = play(LRU.problem, LRU, LONG, 0)
        return codec.encode(certificate_of([(run, registry.claims_of(LRU))]))

    expected = found()
    monkeypatch.setattr("certify.running.compiled.LONG", 0)
    monkeypatch.setattr(harness, "SHORTCUT_FROM", 0)
    assert isinstance(play(LRU.problem, LRU, LONG, 0).trace.evicted, array)
    assert found() == expected and b'"verdict":"passed"' in expected[:80]


def test_the_shortcut_serves_a_cache_that_the_compared_prefix_does_not_fill(monkeypatch):
    late = PagingInstance(k=7, weights=[1] * 30, requests=[0, 1, 0, 2, 3] * 20 + [*LONG.requests])
    expected = play(LRU.problem, LRU, late, 0).trace
    monkeypatch.setattr(harness, "SHORTCUT_FROM", 0)
    found = play(LRU.problem, LRU, late, 0).trace
    assert isinstance(found.evicted, array) and list(found.evicted) == expected.evicted
    fifo = edited("lru", "self.cache.move_to_end(page)", "pass")
    assert list(play(LRU.problem, fifo, late, 0).trace.evicted) != expected.evicted


def test_the_shortcut_does_not_stand_in_for_changed_code(monkeypatch):
    monkeypatch.setattr(harness, "SHORTCUT_FROM", 0)
    fifo = edited("lru", "self.cache.move_to_end(page)", "pass")
    rule = registry.claims()["classic/lru-rule"]
    assert check_run([rule], play(LRU.problem, fifo, LONG, 0))[rule].verdict == "refuted"


def test_the_default_search_shows_that_clock_is_not_k_competitive():
    assert failure("clock", certify.conjecture("hoped", bound="k")).instance["k"] <= 3
