"""What a user may name with --algo, and the pages that it is given."""

import functools
import json
import random
import sys
from collections import OrderedDict
from dataclasses import replace
from functools import partial

import boltons.cacheutils
import cachebox
import cachetools
import lru
import pylru
import pytest
from support.own_policies import ListLRU

import certify
from certify.algorithms.weighted.landlord import Landlord
from certify.problems.paging import harness
from certify.problems.paging.ids import own_ids
from certify.problems.paging.own_policy import MappingPolicy
from certify.problems.paging.watched_mapping import WatchedMapping

LARGE = harness.SCAN_UP_TO + 8


@pytest.fixture
def long_run(monkeypatch):
    """Any run at a large k counts as too long for reading the keys after each request."""
    monkeypatch.setattr(harness, "MOST_SCANNED", 0)


def noise(k):
    return {"k": k, "requests": random.Random(k).choices(range(2 * k), k=12 * k)}


class Hoarding(cachetools.LRUCache):
    """Keeps the values that it evicts, so that none says that it was dropped."""

    def popitem(self):
        vars(self).setdefault("old", []).append(item := super().popitem())
        return item


class Copying(cachetools.LRUCache):
    def __setitem__(self, key, value):
        super().__setitem__(key, 0)


class Serialising(cachetools.LRUCache):
    def __setitem__(self, key, value):
        super().__setitem__(key, json.dumps(value))


class WritingBack(cachetools.LRUCache):
    def popitem(self):
        json.dumps(item := super().popitem())
        return item


class WritingBackInBatches(cachetools.LRUCache):
    batch = ()

    def popitem(self):
        self.batch += (item := super().popitem(),)
        if len(self.batch) == 10:
            json.dumps(self.batch)
            self.batch = ()
        return item


LRUS = {
    "pylru": pylru.lrucache,
    "lru-dict": lru.LRU,
    "cachebox": cachebox.LRUCache,
    "boltons": boltons.cacheutils.LRU,
    "ttl": partial(cachetools.TTLCache, ttl=10**6),
    "factory": lambda k: cachetools.LRUCache(k),
    "policy factory": lambda k: ListLRU(k),
    "hoarding": Hoarding,
    "copying": Copying,
    "serialising": Serialising,
    "writing back": WritingBack,
    "in batches": WritingBackInBatches,
    "bytes": lambda k: cachetools.LRUCache(k * sys.getsizeof(None), getsizeof=sys.getsizeof),
}


@pytest.mark.parametrize("k", [3, LARGE])
@pytest.mark.parametrize("name", LRUS)
def test_each_library_costs_what_lru_does(name, k, long_run):
    result = certify.check(LRUS[name], instance=noise(k))
    assert (result.verdict, result.cost) == ("passed", certify.check("lru", instance=noise(k)).cost)


def test_a_factory_has_the_problem_and_the_ratio_of_what_it_makes():
    weighted = {"k": 2, "weights": [1, 5, 2], "requests": [0, 1, 2, 0, 1, 2]}
    cost = certify.check("landlord", instance=weighted).cost
    assert certify.check(lambda k: Landlord(k), instance=weighted).cost == cost
    assert certify.check(partial(Landlord), instance=weighted).cost == cost
    assert certify.ratio(LRUS["factory"], k=3).ratio == "3"


def test_a_partial_keeps_the_claims_of_its_class():
    class Hopeful(ListLRU):
        claims = (certify.conjecture("mine/optimal", bound=1),)

    assert certify.check(partial(Hopeful), instance=noise(3)).verdict == "refuted"


def test_a_large_cache_is_read_once_in_k_requests(long_run):
    class Counted(cachetools.LRUCache):
        scans = 0

        def __iter__(self):
            Counted.scans += 1
            return super().__iter__()

    assert int(certify.check(Counted, instance=noise(LARGE)).cost) > 100
    assert 12 <= Counted.scans < 24


class Losing(OrderedDict):
    """An LRU cache that loses page 0 when page 1 comes. It keeps the value, and still counts it."""

    def __init__(self, k):
        self.lost = []

    def __setitem__(self, key, value):
        super().__setitem__(key, value)
        if key == 1:
            self.lost.append(self.pop(0))

    def __len__(self):
        return super().__len__() + len(self.lost)


def test_a_wrong_length_does_not_hide_an_eviction():
    instance = {"k": LARGE, "requests": [0, 1]}
    assert certify.check(Losing, like="lru", instance=instance).verdict == "refuted"
    policy = WatchedMapping(MappingPolicy(Losing, LARGE))
    assert [gone for page in range(LARGE) for gone in policy.request(page)] == [0]


@pytest.mark.parametrize("adapt", [lambda policy: policy, WatchedMapping])
def test_no_eviction_is_missed(adapt):
    now = [0]
    policy = adapt(MappingPolicy(lambda k: cachetools.TTLCache(k, 5, lambda: now[0]), LARGE))
    assert [policy.request("a"), policy.request("b")] == [[], []]
    now[0] = 3
    assert policy.request("c") == []
    now[0] = 6
    assert policy.request("c") == ["a", "b"]
    now[0] = 9
    with pytest.raises(certify.CertifyError, match="between two requests"):
        policy.request("c")


@pytest.mark.parametrize("k", [3, LARGE])
def test_a_mapping_that_holds_too_much_is_refuted(k, long_run):
    result = certify.check(lambda k: cachetools.LRUCache(k + 1), instance=noise(k))
    assert result.claims[0].failure.lhs == str(k + 1)


class NoRequest:
    def __init__(self, k):
        self.k = k


class NoPage(NoRequest):
    def request(self):
        return []


class Refuses(ListLRU):
    def __init__(self, k):
        raise ValueError("too small")


@pytest.mark.parametrize(
    "algo", [cachetools.TTLCache, functools.lru_cache, NoRequest, NoPage, Refuses, lambda k: None]
)
def test_what_cannot_be_run_is_a_wrong_call(algo):
    for command in (
        partial(certify.check, algo, k=2),
        partial(certify.check, algo, instance=noise(2)),
        partial(certify.ratio, algo, k=2),
        partial(certify.refute, algo, "k", k=2, engine="graph"),
        partial(certify.refute, algo, "k", k=2, engine="fuzz"),
    ):
        with pytest.raises(certify.CertifyError, match=r"cannot be built|request"):
            command()


@pytest.mark.parametrize("kind", [NoRequest, Refuses, type("Bare", (), {"request": print})])
def test_a_harness_of_ones_own_is_no_exception(kind):
    problem = replace(
        certify.problem_of("paging"), play=lambda algorithm, *_: algorithm.build(2).request(0)
    )
    with pytest.raises(certify.CertifyError, match=r"cannot be built|no request method"):
        certify.check(certify.Algorithm("mine", problem, kind), instance=noise(2))


def test_the_adapter_prints_as_code_that_runs(cli):
    result = cli("ratio", "--algo", "cachetools:TTLCache", "--k", 3)
    code = [line[4:] for line in result.err.splitlines() if line.startswith("    ")]

    class YourCache(ListLRU):
        access = ListLRU.request

    scope = {"YourCache": YourCache, "cachetools": cachetools}
    exec("\n".join(code), scope)
    assert result.status == 2
    for name in ("Policy", "make"):
        assert certify.check(scope[name], instance=noise(3)).verdict == "passed"


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        ("12 4 -8", [12, 4, -8]),
        ("0x10 0XfF 10", [16, 255, 10]),
        ("10 7fff 00a0", [16, 0x7FFF, 0xA0]),
        ("007 008", [7, 8]),
        ("007 7 0 0x7", [1, 7, 0, 2]),
        ("index.html 0 12 ٣", [1, 0, 12, 2]),
        ("a b c", [0, 1, 2]),
        (f"{2**64} {'9' * 5000}", [2**64, 0]),
    ],
)
def test_own_ids(names, ids):
    assert own_ids(names.split()) == ids


class TwoSets:
    def __init__(self, k):
        self.ways, self.sets = k // 2, [OrderedDict(), OrderedDict()]

    def request(self, page):
        chosen = self.sets[page % 2]
        chosen[page] = None
        chosen.move_to_end(page)
        return [chosen.popitem(last=False)[0]] if len(chosen) > self.ways else []


@pytest.mark.parametrize("spell", [str, hex, "{:06}".format, "{:x}".format])
def test_a_set_associative_cache_sees_the_conflicts_of_the_file(spell, tmp_path):
    (path := tmp_path / "trace.txt").write_text("".join(f"{spell(n)}\n" for n in [16, 26] * 5))
    assert certify.check(TwoSets, input=path, k=2, out=tmp_path / "c.json").cost == "10"
    assert certify.verify(tmp_path / "c.json", algo=TwoSets).valid


def test_a_certificate_of_a_run_on_renumbered_pages_verifies_and_says_so(tmp_path, monkeypatch):
    instance, path = {"k": 2, "requests": [16, 26] * 5}, tmp_path / "c.json"
    with monkeypatch.context() as patch:
        patch.setattr("certify.problems.paging.harness.with_own_ids", lambda policy, _: policy)
        assert certify.check(TwoSets, instance=instance, out=path).cost == "2"
    result = certify.verify(path, algo=TwoSets)
    assert result.valid and "numbers from 0" in result.scope
    assert not certify.verify(path, algo=lambda k: ListLRU(1)).valid


def test_a_file_is_shrunk_at_the_k_that_was_given(tmp_path):
    (path := tmp_path / "trace.txt").write_text("".join(f"{n}\n" for n in range(50, 70)))
    failure = certify.check(lambda k: ListLRU(k + 1), input=path, k=6).claims[0].failure
    assert (failure.instance["k"], len(failure.instance["requests"])) == (6, 7)


def test_a_shrunk_witness_keeps_the_ids_that_make_it_fail(tmp_path):
    (path := tmp_path / "trace.txt").write_text("3\n5\n" * 2 + "100\n9\n102\n100\n" * 5)
    claim = certify.conjecture("mine/optimal", bound=1)
    witness = certify.check(TwoSets, claim=claim, input=path, k=2).claims[1].failure.instance
    assert len(witness["requests"]) == 3 and len({int(n) % 2 for n in witness["names"]}) == 1
    assert certify.check(TwoSets, claim=claim, instance=witness).verdict == "refuted"


def test_traced_pages_and_the_order_follow_the_ids():
    class Farthest:
        def __init__(self, k, weights):
            self.k, self.pages = k, []

        def request(self, page, order):
            seen.add(page)
            full = page not in self.pages and len(self.pages) == self.k
            gone = [order.farthest(self.pages)] if full else []
            self.pages = [each for each in self.pages if each not in (*gone, page)] + [page]
            return gone

        def trace(self):
            return {"pages": tuple(self.pages), "size": len(self.pages)}

    @certify.claim("mine/traced", problem="myopic-paging")
    def traced(run):
        for page, state in zip(run.instance.requests, run.trace.states, strict=True):
            yield certify.holds(state["pages"][-1] == page, "the page is last")
            yield certify.equal(state["size"], len(state["pages"]))

    seen = set()
    result = certify.check(Farthest, claim=traced, instance={"k": 2, "requests": [2, 70, 1] * 4})
    assert (result.verdict, result.cost, seen) == ("passed", result.opt, {1, 2, 70})
