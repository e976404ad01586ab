from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from support.sizes import tries

import certify
from certify.core.run import play
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.models import WEIGHTED_PAGING
from certify.problems.paging.optimum import flow
from certify.problems.paging.optimum.flow import flow_proof
from certify.problems.paging.optimum.proof import PagingProof, check_proof
from certify.problems.paging.schedules import optimal_schedule
from certify.problems.paging.trace import step_costs


def brute_force(instance):
    best = {frozenset(): 0}
    for page in instance.requests:
        following = {}
        for cache, cost in best.items():
            fetch = instance.weights[page] * (instance.cost == "fetch" and page not in cache)
            options = [(cache | {page}, fetch)]
            if len(cache | {page}) > instance.k:
                options = [
                    (
                        cache - {out} | {page},
                        fetch + instance.weights[out] * (instance.cost == "evict"),
                    )
                    for out in cache
                ]
            for state, paid in options:
                following[state] = min(following.get(state, cost + paid), cost + paid)
        best = following
    return min(best.values())


@st.composite
def instances(draw):
    weight = st.sampled_from([0, 1, 2, 3, 7, Fraction(5, 3), 10**30])
    weights = draw(st.lists(weight, min_size=1, max_size=7) | weight.map(lambda w: [w] * 7))
    return PagingInstance(
        k=draw(st.integers(1, 4)),
        weights=weights,
        requests=draw(st.lists(st.integers(0, len(weights) - 1), min_size=1, max_size=40)),
        cost=draw(st.sampled_from(["fetch", "evict"])),
    )


@tries(200, 500)
@given(instances())
def test_proof_and_schedule_match_brute_force(instance):
    expected = brute_force(instance)
    run = play(WEIGHTED_PAGING, None, instance, 0)
    assert run.opt == (expected, expected)
    assert check_proof(instance, flow_proof(instance)) == (expected, expected)
    assert sum(step_costs(instance, optimal_schedule(run), instance.cost)) == expected


@given(instances(), st.data())
def test_no_proof_gives_false_bounds(instance, data):
    size = {"min_size": len(instance.requests), "max_size": len(instance.requests)}
    kept = data.draw(st.lists(st.sampled_from([0, 0, 0, 1]), **size))
    prices = data.draw(st.lists(st.sampled_from([0, 0, 1, 5, 2**62, 2**70]), **size))
    try:
        lower, upper = check_proof(instance, PagingProof(kept, prices))
    except certify.CertifyError as error:
        assert "overfills" in str(error)
    else:
        assert lower <= brute_force(instance) <= upper


@pytest.mark.parametrize(
    ("name", "k", "limit", "expected"),
    [("cloudphysics-weighted.csv", 16, 10_000, "57739"), ("cloudphysics.txt", 1000, None, "87025")],
)
def test_published_optima(trace_file, name, k, limit, expected):
    assert certify.opt(trace_file(name), k=k, limit=limit).opt == expected


@pytest.mark.parametrize("weights", [[1] * 60, [1, 4, 16, 5] * 15])
def test_compiled_solvers_agree_with_or_tools(monkeypatch, weights):
    monkeypatch.setattr(flow, "COMPILE_FROM", 0)
    monkeypatch.setattr("certify.running.compiled.LONG", 0)
    requests = [(t * t + t // 5) % 59 % (7 + t // 60) for t in range(3000)]
    network, last = SimpleMinCostFlow(), {}
    for t, page in enumerate(requests):
        network.add_arc_with_capacity_and_unit_cost(t, t + 1, 8, 0)
        if page in last:
            network.add_arc_with_capacity_and_unit_cost(last[page] + 1, t, 1, -weights[page])
        last[page] = t
    network.set_node_supply(0, 8)
    network.set_node_supply(len(requests), -8)
    assert network.solve() == network.OPTIMAL
    expected = sum(weights[page] for page in requests) + network.optimal_cost()
    instance = {"k": 9, "weights": weights, "requests": requests}
    assert certify.opt(instance=instance).opt == str(expected)
