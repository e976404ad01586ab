"""Whatever is changed in a certificate, the verifier accepts it only if it is still true."""

import copy
import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sizes import tries

import certify
from certify.certificates.store import read_certificate
from certify.commands.verify import verify_data
from certify.core.errors import CertifyError

INSTANCE = {"k": 2, "requests": [0, 1, 2, 3, 0, 2, 1, 3, 2, 0], "weights": [1, 1, 4, "5/2"]}
VALUES = [-1, 0, 1, 2, 3, 2**63, 10**400, 0.5, 1e308, "1/3", "15", "inf", "", None, True, [], {}]


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def altered(data, certificate):
    certificate = copy.deepcopy(certificate)
    for _ in range(data.draw(st.integers(1, 2))):
        *path, key = data.draw(st.sampled_from(list(places(certificate))[1:]))
        parent = certificate
        for step in path:
            parent = parent[step]
        near = [parent[key] - 1, parent[key] + 1] * 10 if type(parent[key]) is int else []
        parent[key] = copy.deepcopy(data.draw(st.sampled_from([*near, *VALUES, ...])))
        if parent[key] is ...:
            del parent[key]
    return json.loads(json.dumps(certificate))


def accepted(certificate):
    try:
        result = verify_data(certificate, "the certificate", None)
    except CertifyError:
        return None
    return result if result.valid else None


def cheapest(k, requests, weights):
    costs = {frozenset(): 0}
    for page in requests:
        before, costs = costs, {}
        for cache, cost in before.items():
            cost += 0 if page in cache else weights[page]
            full = page not in cache and len(cache) == k
            for after in [cache - {out} | {page} for out in cache] if full else [cache | {page}]:
                costs[after] = min(costs.get(after, cost), cost)
    return min(costs.values())


def paid(k, requests, weights, trace):
    """The cost of a trace, or None if it is illegal."""
    cache, cost = set(), 0
    for step, page in enumerate(requests, 1):
        cost += 0 if page in cache else weights[page]
        cache.add(page)
        cache -= {
            p for t, p in zip(trace["evicted_at"], trace["evicted"], strict=True) if t == step
        }
        if page not in cache or len(cache) > k:
            return None
    return cost


@pytest.fixture(scope="module", params=["lru", "landlord"])
def certificate(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("altered") / "c.json"
    certify.check(request.param, instance=INSTANCE, out=path)
    assert accepted(read_certificate(path))
    return read_certificate(path)


@tries(100, 250)
@given(data=st.data())
def test_an_accepted_run_has_its_true_cost_and_optimum(certificate, data):
    changed = altered(data, certificate)
    if result := accepted(changed):
        instance, trace = changed["runs"][0]["instance"], changed["runs"][0]["trace"]
        weights = [Fraction(str(weight)) for weight in instance["weights"]]
        assert Fraction(result.opt) == cheapest(instance["k"], instance["requests"], weights)
        assert Fraction(result.cost) == paid(instance["k"], instance["requests"], weights, trace)
