"""Randomness that does not come from `chance` refutes no bound and no expectation."""

import os
import random
from functools import partial

import numpy as np
import pytest
from support.own_policies import ListLRU, deciding

import certify

CYCLE = {"k": 2, "requests": [0, 1, 2] * 4}
SHARED = np.random.default_rng(0)
DRAWN = random.Random(5).choice([0, 0])


class InConstructor(ListLRU):
    def __init__(self, k, draw=None):
        super().__init__(k)
        self.index = int((draw or random.Random(3).random)() < 1e-12)

    def victim(self, page):
        return self.index


class Both(ListLRU):
    def __init__(self, k, chance):
        super().__init__(k)
        self.heads = chance.flip(0.5)

    def victim(self, page):
        return self.rarely() if self.heads else 0

    def rarely(self):
        return int(random.Random(0).random() < 1e-12)


class Late(ListLRU):
    misses = 0

    def victim(self, page):
        self.misses += 1
        return Both.rarely(self) if self.misses > 1 else 0


def _rare(draw):
    return int(draw < 1e-12)


def _defaulted(self, page, draw=SHARED.random()):  # noqa: B008
    return _rare(draw)


# Each behaves as LRU on every replay that anyone will make.
RANDOM = {
    "constructor": InConstructor,
    "seeded": deciding(lambda self, page: _rare(self.r.random()), r=lambda: random.Random(1)),
    "numpy's own": deciding(lambda self, page: _rare(np.random.rand())),
    "shared generator": deciding(lambda self, page: _rare(SHARED.random())),
    "handed in": partial(InConstructor, draw=np.random.default_rng(1).random),
    "system": deciding(lambda self, page: int(os.urandom(8) == bytes(8))),
    "on import": deciding(lambda self, page: DRAWN),
    "default argument": deciding(_defaulted),
    "salted hash": deciding(lambda self, page: int(hash(f"{page}") == 0)),
    "late": Late,
    "beside chance": Both,
}


# Beside `chance`, a run in which it makes no other draw is a true witness for "on every run".
@pytest.mark.parametrize(
    ("kind", "expected"),
    [(kind, True) for kind in RANDOM] + [(k, False) for k in RANDOM if k != "beside chance"],
)
def test_a_conjecture_is_not_refuted(kind, expected):
    claim = certify.conjecture("mine/optimal", bound=1, expected=expected)
    result = certify.check(RANDOM[kind], claim=claim, instance=CYCLE)
    assert result.verdict == "inconclusive"
    assert "a parameter `chance`" in result.claims[1].reason


@pytest.mark.parametrize("additive", [0, None])
@pytest.mark.parametrize("kind", ["constructor", "handed in", "beside chance"])
def test_the_fuzzer_refutes_nothing(kind, additive):
    result = certify.refute(RANDOM[kind], 1, additive=additive, k=2, engine="fuzz", examples=1)
    assert result.verdict == "inconclusive" and "a parameter `chance`" in result.reason


def test_a_constant_drawn_on_import_has_no_table():
    assert certify.ratio(RANDOM["on import"], k=2).cause == "randomness"


def test_a_stored_refutation_does_not_verify_against_random_code(tmp_path):
    claim, path = certify.conjecture("mine/optimal", bound=1), tmp_path / "c.json"
    certify.check(ListLRU, claim=claim, instance=CYCLE, out=path)
    assert certify.verify(path, algo=ListLRU, claim=claim).valid
    assert not certify.verify(path, algo=InConstructor, claim=claim).valid
    certify.refute(ListLRU, 1, additive=0, k=2, engine="fuzz", out=path)
    assert certify.verify(path, algo=ListLRU).valid
    assert not certify.verify(path, algo=InConstructor).valid


def test_any_claim_about_the_cost_is_spared_but_a_broken_rule_is_not():
    @certify.claim("mine/cheap", problem="paging")
    def cheap(run):
        yield certify.at_most(run.cost, 3)

    @certify.claim("mine/keeps-first", problem="paging")
    def keeps(run):
        yield certify.holds(0 not in run.trace.evicted, "page 0 stays")

    result = certify.check(InConstructor, claim=[cheap, keeps], instance=CYCLE)
    assert [each.verdict for each in result.claims] == ["passed", "inconclusive", "refuted"]


def test_state_that_is_only_hard_to_read_is_still_refuted():
    policy = deciding(lambda self, page: 0 * next(self.n), n=lambda: (i for i in range(10**9)))
    assert certify.refute(policy, 1, additive=0, k=2, engine="fuzz").verdict == "refuted"


def test_chance_itself_is_refuted():
    class Fair(ListLRU):
        def __init__(self, k, chance):
            super().__init__(k)
            self.chance = chance

        def victim(self, page):
            return self.chance.choice([0, 1])

    claim = certify.conjecture("mine/optimal", bound=1, expected=True)
    short = {"k": 2, "requests": [0, 1, 2, 0]}
    assert certify.check(Fair, claim=claim, instance=short).verdict == "refuted"


def test_the_memo_of_sparse_matrices_is_not_taken_for_randomness():
    from scipy import sparse

    class Stacks(ListLRU):
        def victim(self, page):
            return sparse.vstack([sparse.csr_array((1, 1)), sparse.coo_array((1, 1))]).nnz

    @certify.claim("mine/cheap", problem="paging")
    def cheap(run):
        yield certify.at_most(run.cost, 3)

    short = {"k": 2, "requests": [0, 1, 2, 0]}
    assert certify.check(Stacks, claim=cheap, instance=short).verdict == "refuted"
