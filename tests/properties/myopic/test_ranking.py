from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.editing import edited, failure

import certify
from certify.core.chance import Chance
from certify.core.run import play
from certify.problems.paging import harness, order, positions
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.strategies import position_sequences
from certify.properties.myopic import belady_caches, ranking
from certify.running import registry

LRU_STACK = ("not order.later(stretch[0], joined[-1][-1])", "False")


def run_ranking(k, requests):
    algorithm = registry.algorithms()["belady-ranking"]
    instance = PagingInstance(k=k, weights=[1] * (max(requests) + 1), requests=requests)
    return play(algorithm.problem, algorithm, instance, 0)


@given(st.lists(st.integers(0, 7), min_size=1, max_size=50))
def test_positions_give_the_optimum_for_every_cache_size(requests):
    found = [state["chain"][0] for state in run_ranking(2, requests).trace.states]
    for k in range(1, 9):
        misses = sum(
            h > k or p not in requests[:t]
            for t, (h, p) in enumerate(zip(found, requests, strict=True))
        )
        assert str(misses) == certify.opt(instance={"k": k, "requests": requests}).opt


def lemma_7(requests, depth):
    """Each request's chain and the ranking after it, found by scanning as the lemma does."""
    pages = list(dict.fromkeys(requests))
    for t, page in enumerate(requests):
        last = {p: len(requests) + s for s, p in enumerate(requests[:t])}
        due = {p: requests.index(p, t) if p in requests[t:] else last[p] for p in pages}
        chain = [pages.index(page) + 1]
        while chain[-1] > 1:
            chain.append(pages.index(max(pages[: chain[-1] - 1], key=due.get)) + 1)
        for m, moved in zip(chain, [pages[m - 1] for m in chain[1:]] + [page], strict=True):
            pages[m - 1] = moved
        beyond = [m for m in chain[1:] if m > depth]
        yield [chain[0], *beyond[-1:], *(m for m in chain[1:] if m <= depth)], list(pages)


@given(st.randoms(use_true_random=True), st.integers(1, 30), st.integers(1, 12))
def test_the_algorithm_and_the_checker_follow_lemma_7_without_scanning(random, pages, k):
    requests = [random.randrange(pages) for _ in range(80)]
    run, expected = run_ranking(k, requests), list(lemma_7(requests, k))
    assert ranking.traced_chains(run) == ranking.true_chains(run) == [c for c, _ in expected]
    policy, serve = harness.start(registry.algorithm("belady-ranking"), run.instance, Chance())
    for page, due, (_, ranked) in zip(requests, run.instance.next_requests, expected, strict=True):
        serve(page, due)
        assert policy.ranking.pages.tolist() == ranked[: len(policy.ranking.seen)]


def test_a_long_ranking_takes_few_comparisons(monkeypatch):
    asked, later = [], order.NextRequestOrder.later
    monkeypatch.setattr(order.NextRequestOrder, "later", lambda *a: asked.append(1) or later(*a))
    run = run_ranking(3, list(range(1000)) * 3)
    assert max(state["chain"][0] for state in run.trace.states) == 1000
    assert 3000 < len(asked) < 3000 * 20


@pytest.mark.parametrize("compile_from", [1, 1000])
def test_the_pages_due_after_all_before_them(compile_from, monkeypatch):
    monkeypatch.setattr(order, "COMPILE_FROM", compile_from)
    told = order.NextRequestOrder([0] * 5, [3, 1, 7, 5, 9])
    assert told.records(np.array([1, 0, 2, 3, 4])).tolist() == [0, 1, 2, 4]


@pytest.mark.parametrize("name", ["belady", "belady-ranking"])
def test_belady_meets_its_claims(name):
    assert {claim.verdict for claim in certify.check(name, examples=40).claims} == {"passed"}


@pytest.mark.parametrize("claim", ["belady-potential", "belady-optimal"])
def test_evicting_the_wrong_page_is_refuted(claim):
    broken = edited("belady", "order.farthest(self.cache)", "min(self.cache)")
    assert len(failure(broken, f"myopic/{claim}").instance["requests"]) <= 4


@pytest.mark.parametrize("claim", ["ranking-update", "repeat-property", "amortized-convexity"])
def test_the_lru_stack_is_not_the_belady_ranking(claim):
    found = failure(edited("belady-ranking", *LRU_STACK), f"myopic/{claim}")
    assert len(found.instance["requests"]) <= 6


def test_lemma_9_needs_the_belady_ranking():
    broken = edited("wimp", *LRU_STACK, module="belady_ranking")
    assert len(failure(broken, "myopic/canonical-cost").instance["requests"]) <= 6


def test_lemma_9_fails_under_fetch_cost():
    found = failure("wimp", "myopic/canonical-cost-fetch")
    assert len(found.instance["requests"]) <= 5
    assert (
        certify.check("wimp", claim="myopic/canonical-cost", instance=found.instance).verdict
        == "passed"
    )


def test_lemma_5_needs_one_tie_break(monkeypatch):
    instance = failure("belady-ranking", "myopic/nested-caches-any-ties").instance
    caches = belady_caches._caches
    monkeypatch.setattr(belady_caches, "_caches", lambda run, shared_ties: caches(run, False))
    assert failure("belady-ranking", "myopic/nested-caches", instance=instance).step == 4


def test_lemma_18_fails_at_position_1_by_any_amount():
    assert failure("belady-ranking", "myopic/amortized-convexity-any-position").lhs == "2"
    found = [state["chain"][0] for state in run_ranking(1, [0, 1] * 50).trace.states]
    assert (found.count(1), found.count(2)) == (1, 99)


def test_the_construction_of_lemma_17_is_proved_and_a_wrong_one_refuted(monkeypatch):
    assert certify.check(claim="myopic/repeat-property-converse").verdict == "proved"
    monkeypatch.setattr(positions, "realise", lambda given: [h - 1 for h in given])
    assert len(failure(None, "myopic/repeat-property-converse").instance["positions"]) <= 3


@given(position_sequences(7, 30))
def test_generated_position_sequences_have_the_repeat_property(h):
    for a, b in product(range(len(h)), repeat=2):
        if a < b and h[a] == h[b]:
            assert set(range(2, h[a])) <= set(h[a + 1 : b])
