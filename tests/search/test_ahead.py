"""A paper's result does not depend on the number of cores."""

import os
import pickle
import signal
import time
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs
from support.sizes import few_shrinks

from certify.commands.check import check
from certify.core.checker import Approach, Outcome
from certify.core.claims import Claim, Count, Paper, Proof, at_most, fault
from certify.core.problem import Inputs
from certify.core.record import Record
from certify.running import copies, registry
from certify.running.supervision import watch
from certify.search import ahead  # noqa: F401 (loaded once, and not again in each worker)
from certify.search.generated import Search
from certify.testing import isolated

PAGING = registry.problem("paging")


def requests(options, algorithm):
    return st.lists(st.integers(0, 3), min_size=1, max_size=8).map(
        lambda pages: structs.replace(EMPTY, requests=pages)
    )


EMPTY = PAGING.instance_type(k=2, weights=[1] * 4, requests=[])
INPUTS = Inputs(strategy=requests)
POLICIES = ("lru", "fifo", "mru")


def stated(name, test, algorithms=POLICIES, **fields):
    fields |= {"problem": PAGING, "algorithms": algorithms, "inputs": INPUTS}
    return Claim(id=f"toy/{name}", statement=name, check=test, **fields)


def misses(run):
    length = len(run.instance.requests)
    yield Count(run.algorithm)
    yield at_most(run.cost, length + 1, constant=(Fraction(run.cost, length + 1), 1))


def few_misses(run):
    """In floats, so that its witness holds numbers of high precision."""
    if run.algorithm != "lru":
        yield at_most(run.real(run.cost) / 3, run.real(1) / 3 + run.real(1) / 10**6)


@pytest.fixture
def check_on(monkeypatch, tmp_path):
    """The JSON and the certificate, on so many cores."""

    def check_on(cores, *claims, paper="toy", **flags):
        monkeypatch.setattr(copies, "cores", lambda: cores)
        if claims:
            toy = Paper(key="toy", citation="", claims=claims)
            monkeypatch.setattr(registry, "paper", lambda key: toy)
        out = tmp_path / f"{cores}.json"
        with few_shrinks():
            result = isolated(check, paper=paper, out=out, **{"examples": 8} | flags)
        return result.to_json(), out.read_bytes()

    return check_on


def verdicts(result):
    return {each["id"]: each["verdict"] for each in result["claims"]}


def in_a_copy():
    return isinstance(watch.here(), copies._CopyWatch)


def test_only_a_search_after_a_refutation_is_done_again(check_on, monkeypatch, tmp_path):
    def noted(search, examples, run=Search.run):
        if not in_a_copy():
            (tmp_path / f"{search.algorithm.name}.again").touch()
        run(search, examples)

    monkeypatch.setattr(Search, "run", noted)
    claims = stated("true", misses), stated("false", few_misses, evidence="float")
    shared = check_on(2, *claims)
    assert [path.stem for path in tmp_path.glob("*.again")] == ["mru"]
    assert shared == check_on(1, *claims)
    assert list(verdicts(shared[0]).values()) == ["passed", "passed", "refuted"]


def test_a_run_that_arrives_changed_is_not_taken(check_on, monkeypatch):
    monkeypatch.setattr(copies, "pickled", pickle.dumps)  # the default of `cost` is then stored
    claim = stated("true", misses, POLICIES[:2])
    assert check_on(2, claim, examples=1) == check_on(1, claim, examples=1)


def be_killed():
    os.kill(os.getpid(), signal.SIGKILL)


def lack_memory():
    raise MemoryError


@pytest.mark.parametrize("mishap", [be_killed, lack_memory])
def test_a_copys_mishap_changes_nothing(check_on, mishap):
    def unlucky(run):
        if in_a_copy() and run.algorithm == "fifo":
            mishap()
        return misses(run)

    shared = check_on(2, stated("true", unlucky), examples=3)
    assert shared == check_on(1, stated("true", unlucky), examples=3)
    assert shared[0]["verdict"] == "passed"


def test_a_prover_that_fails_has_the_same_history_on_any_cores(check_on):
    asked = []

    def prove(claim, algorithm, options):
        asked.append(claim.id)
        return Proof(True, "all") if claim.id != "toy/c" else Proof(False, " ".join(asked))

    claims = [stated(name, misses, ("lru",), prove=prove) for name in "abcd"]
    shared = check_on(2, *claims, examples=2)
    assert shared == check_on(1, *claims, examples=2)
    assert [*verdicts(shared[0]).values()][1:] == ["proved", "proved", "inconclusive", "proved"]


def test_an_interrupt_keeps_what_a_copy_has_refuted(check_on, monkeypatch):
    def run(search, examples, run=Search.run):
        if search.algorithm.name == "fifo":
            run(search, examples)  # it sends a draft, but never its answer
        time.sleep(600)

    def hear(self, line, hear=copies.Copies._hear):
        hear(self, line)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Search, "run", run)
    monkeypatch.setattr(copies.Copies, "_hear", hear)
    claims = stated("true", misses), stated("false", few_misses, evidence="float")
    result, certificate = check_on(2, *claims)
    assert list(verdicts(result).values()) == ["inconclusive", "inconclusive", "refuted"]
    assert b'"refuted"' in certificate


@pytest.mark.parametrize("flags", [{"time": 600}, {"timeout": 600}, {"claim": "classic/lru-rule"}])
def test_what_keeps_to_one_process(check_on, flags):
    claim = stated("alone", lambda run: [at_most(int(in_a_copy()), 0)], POLICIES[:2])
    assert check_on(2, claim, examples=1, **flags)[0]["verdict"] == "passed"


def test_a_paper_that_another_package_adds_to_is_not_built_in(monkeypatch):
    part = Paper(key="convex", citation="", claims=())
    entries = [*registry._entries("claims"), SimpleNamespace(module="other", load=lambda: part)]
    monkeypatch.setattr(registry, "_entries", lambda group: entries)
    assert registry.is_built_in("windows")
    assert not registry.is_built_in("convex")


SMALL = st.integers(0, 2)
OUTCOMES = st.builds(
    Outcome,
    checked=SMALL,
    violation=st.sampled_from([None, None, None, fault("a"), fault("b")]),
    doubt=st.sampled_from([None, "a", "b"]),
    margin=SMALL,
    constant=st.none() | st.tuples(SMALL, SMALL),
    counts=st.dictionaries(st.sampled_from("ab"), SMALL),
    approach=st.builds(Approach, st.booleans(), SMALL),
)


@given(st.lists(OUTCOMES, max_size=3), st.lists(OUTCOMES, max_size=3))
def test_merging_is_adding_each_run(first, second):
    whole, before, after = (Record(PAGING.feasibility) for _ in range(3))
    for part, outcomes in (before, first), (after, second):
        for outcome in outcomes:
            part.add(run := object(), outcome)
            whole.add(run, outcome)
    before.merge(after)
    assert before == whole


@pytest.mark.long
@pytest.mark.parametrize("as_printed", [False, True])
@pytest.mark.parametrize(
    "paper", ["classic", "convex", "myopic", "nonlinear", "weighted", "windows"]
)
def test_each_paper(check_on, paper, as_printed):
    flags = {"paper": paper, "as_printed": as_printed, "examples": 3}
    assert check_on(2, **flags) == check_on(1, **flags)
