"""Every engine against the brute force in tests/support/brute. benchmarks/brute_force.py does the
same on thousands of cases."""

import ast
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest
from support import brute
from support.brute import limits, questions, strict_questions
from support.brute.paging import Paging
from support.brute.policies import policy
from support.sizes import long

import certify
from certify.problems.paging.game.setting import EMPTY, PagingSetting
from certify.search import engines
from certify.search.smt import engine as smt

MOST_STATES = 60
LRU = Paging(policy(on_hit="renew"), "classic", 2, 2, (1,) * 4, unlimited=True)


@pytest.fixture(autouse=True)
def quickly():
    with limits.quickly():
        yield


def compare(subject, seed, folder, asked=questions.QUESTIONS):
    return [case() for _, case in questions.cases(subject, seed, folder, asked)]


def test_the_reference_imports_nothing_of_the_product():
    for name in ("reference", "paging", "policies", "games", "sequences", "amortized"):
        tree = ast.parse(Path(brute.__file__).with_name(f"{name}.py").read_text())
        imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
        assert "certify" not in "".join(map(ast.unparse, imports))


@pytest.mark.parametrize(("k", "h"), [(2, 1), (2, 2), (3, 2), (3, 3)])
def test_the_reference_gives_the_ratios_of_sleator_and_tarjan(k, h):
    for on_hit in ("renew", "stay"):  # LRU and FIFO
        subject = Paging(policy(on_hit=on_hit), "classic", k, h, (1,) * (k + h))
        assert subject.contest.ratio() == Fraction(k, k - h + 1)


@pytest.mark.parametrize("seed", [0, 1, 2, 6])
def test_the_reference_agrees_with_trying_every_sequence(seed):
    size = questions.subject_of(seed, MOST_STATES).sizes[0]
    sequences = [each for n in range(5) for each in product(size.online.moves, repeat=n)]
    costs = [size.costs(each) for each in sequences]
    for slope in (0, Fraction(2, 3), 2):
        assert size.contest.excess(slope, 4) == max(paid - slope * owed for paid, owed in costs)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, long(4), long(5)])
def test_every_engine_agrees_with_brute_force(seed, tmp_path):
    assert "proved" in compare(questions.subject_of(seed, MOST_STATES), seed, tmp_path)


@pytest.mark.parametrize("seed", [2, 4, 9, 13])
def test_randomized_ratios_and_gains_agree_with_trying_every_sequence(seed, tmp_path):
    assert strict_questions.compare(seed, tmp_path)[0].verdict == "proved"


@pytest.mark.parametrize("limit", limits.LIMITS, ids=lambda limit: "-".join(limit[:2]))
def test_no_answer_is_wrong_at_a_limit_or_just_past_it(limit):
    subject = questions.subject_of(12, MOST_STATES) if "games" in limit[0] else LRU
    answers = [case() for case in limits.at_a_limit(subject, Random(0), None, limit)]
    assert answers[0] in ("proved", "refuted") and len(answers) > 1


@pytest.mark.parametrize("engine", ["graph", "smt"])
@pytest.mark.parametrize("pages", [48, 49])
def test_a_bound_that_fails_on_few_pages_is_not_proved_on_the_most_pages(engine, pages):
    assert LRU.contest.excess(0, 1) > 0
    flags = {"k": 1, "pages_per_class": pages, "additive": 0, "limit": 1, "engine": engine}
    verdict = certify.refute(LRU.algorithm, 0, **flags).verdict
    assert verdict == "refuted" or (verdict == "inconclusive" and pages > 48)


def test_it_notices_an_offline_cache_that_cannot_hit_a_forgotten_page(monkeypatch):
    shape = PagingSetting.shape

    def without_those_edges(self, pages, scale):
        whole = shape(self, pages, scale)
        empty = self.codes(pages)[whole.source] // EMPTY
        as_empty = whole.landings[whole.landing] // EMPTY == empty
        kept = np.flatnonzero(~((whole.move == pages) & (empty > 0) & as_empty))
        return type(whole)(*(part[kept] for part in whole[:-1]), whole.landings)

    subject = Paging(policy(on_hit="renew", warm_up=7), "classic", 3, 3, (1,) * 6, unlimited=True)
    assert questions.ask_ratio(subject) == "proved"
    monkeypatch.setattr(PagingSetting, "shape", without_those_edges)
    with pytest.raises(AssertionError, match="the constant is"):
        questions.ask_ratio(subject)


def test_it_notices_a_proof_from_the_largest_parameters_alone(monkeypatch, tmp_path):
    each_case = engines.each_case
    monkeypatch.setattr(engines, "each_case", lambda *given: each_case(*given)[-1:])
    asked = {"graph": questions.QUESTIONS["graph"]}
    with pytest.raises(AssertionError, match=r"graph says proved|verify accepts"):
        for seed in (0, 3, 6):
            compare(questions.subject_of(seed, MOST_STATES), seed, tmp_path, asked)


def test_it_notices_a_proof_from_a_search_that_explored_nothing(monkeypatch):
    models = smt._Search.models

    def as_if_unlimited(self):
        yield from models(self)
        self.reached = [depth or self.length for depth in self.reached]

    monkeypatch.setattr(smt._Search, "models", as_if_unlimited)
    monkeypatch.setattr(smt, "MAX_LABELS", 2)
    subject = Paging(LRU.algorithm, "classic", 2, 2, (1, 1, 1))
    false = questions.statements(subject, Random(0), 4)[-1]
    with pytest.raises(AssertionError, match="smt says proved"):
        questions.ask_refute(subject, false, "smt", limit=4, decisive=False)
