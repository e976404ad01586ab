"""`ratio --against`, `refute --against`, and their certificates."""

import json
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest
from support.brute import relative
from support.simulator import simulated_misses

import certify
from certify.algorithms.classic.fifo import FIFO
from certify.running.supervision.faults import OUT_OF_TIME, Stopped
from certify.search.relative import contest, pairs
from certify.search.relative.contest import Contest

SAMPLE = Path(__file__).parents[1] / "samples" / "relative.json"


@pytest.mark.parametrize(
    ("algo", "k", "against", "h", "expected"),
    [
        ("lru", 3, "fifo", 3, 3),
        ("lru", 5, "fifo", 3, 1),
        ("arc", 3, "lru", 3, 2),
        ("sieve", 3, "lru", 3, inf),
        ("fifo", 6, "fifo", 5, 3),
    ],
)
def test_known_ratios_are_proved_and_replay_in_libcachesim(algo, k, against, h, expected, tmp_path):
    path, trace = tmp_path / "c.json", tmp_path / "trace.txt"
    result = certify.ratio(algo, k=k, against=against, opt_k=h, out=path)
    assert (result.verdict, result.ratio) == ("proved", str(expected))
    start, lap = len(result.witness.prefix), len(result.witness.cycle)
    report = certify.report(path, trace=trace, length=start + 70 * lap)
    sizes = k if k == h else f"{k} and {h}"
    assert report.valid and f"caches of {sizes} pages" in report.note
    requests = list(map(int, trace.read_text().split()))
    ours, theirs = (
        sum(simulated_misses(name, size, requests)[-60 * lap :])
        for name, size in ((algo, k), (against, h))
    )
    assert ours and (Fraction(ours, theirs) if theirs else inf) == expected


@pytest.mark.parametrize("seed", [0, 1])
def test_it_agrees_with_brute_force(seed, tmp_path):
    relative.compare(seed, tmp_path, most=60)


def test_a_prover_that_ignores_what_only_the_rival_remembers_is_caught(monkeypatch, tmp_path):
    requests = pairs.Rivals.requests

    def fewer(self, pair):
        every = requests(self, pair)
        return [*every[: len(pair.shared)], every[-1]]

    assert certify.ratio("lru", k=2, against="lru", opt_k=3).ratio == "inf"
    monkeypatch.setattr(pairs.Rivals, "requests", fewer)
    assert certify.ratio("lru", k=2, against="lru", opt_k=3, out=tmp_path / "c").ratio == "1"
    assert not certify.verify(tmp_path / "c").valid


def test_refute_decides_each_size(tmp_path):
    flags = {"against": "fifo", "k": "2..3", "out": tmp_path / "c.json"}
    assert certify.refute("lru", "k", **flags).verdict == "proved"
    assert "k = 3" in certify.verify(flags["out"]).scope
    result = certify.refute("lru", "sqrt(8)", **flags)
    assert [each.verdict for each in result.attempts] == ["proved", "refuted"]
    assert Fraction(result.lap_cost) == 3 * Fraction(result.lap_opt)
    assert certify.report(flags["out"], out=tmp_path / "page.html").verdict == "refuted"
    assert "lru at 3 against fifo at 3" in (tmp_path / "page.html").read_text()


def test_pairs_that_are_left_unexplored_prove_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(contest, "PAIR_WORK", 10**9)
    flags = {"k": 5, "against": "fifo", "out": tmp_path / "c.json"}
    for result in (certify.refute("lru", 5, **flags), certify.ratio("lru", **flags)):
        assert result.verdict == "inconclusive" and "pairs of states" in result.reason
    assert certify.verify(flags["out"]).verdict == "inconclusive"


def test_both_tables_are_compared_with_the_code():
    assert certify.verify(SAMPLE, algo="lru", against="fifo").ratio == "2"
    assert "the second stored table" in certify.verify(SAMPLE, algo="lru").scope
    assert not certify.verify(SAMPLE, algo="fifo", against="fifo").valid
    assert not certify.verify(SAMPLE, algo="lru", against="lru").valid


@pytest.mark.parametrize(
    "alter",
    [
        lambda file, case: file.update(ratio="3"),
        lambda file, case: file.update(ratio=None, bound="3/2"),
        lambda file, case: file.update(verdict="refuted"),
        lambda file, case: case.pop("potential"),
        lambda file, case: case["potential"]["pairs"].pop(),
        lambda file, case: case["potential"]["pairs"].pop(0),
        lambda file, case: case["potential"]["pairs"][-1].__setitem__(3, 99),
        lambda file, case: case["witness"]["cycle"].pop(),
        lambda file, case: case["witness"].update(cycle=[]),
        lambda file, case: case["tables"][1]["setting"].update(cost="evict"),
        lambda file, case: case["tables"][1]["states"][-1]["moves"].pop(),
        lambda file, case: (
            file.update(ratio=None, bound="3/2"),
            case.pop("witness"),
            case["potential"].update(slope="3/2"),
        ),
    ],
)
def test_an_altered_certificate_is_rejected(alter, tmp_path):
    data = json.loads(SAMPLE.read_text())
    alter(data, data["cases"][0])
    (path := tmp_path / "c.json").write_text(json.dumps(data))
    assert not certify.verify(path).valid


class NeverEvicts(FIFO):
    def request(self, page):
        super().request(page)
        return []


def test_only_the_first_policy_can_be_refuted():
    assert certify.ratio(NeverEvicts, k=2, against="lru").verdict == "refuted"
    with pytest.raises(certify.CertifyError, match=r"--against .*NeverEvicts: it is not a legal"):
        certify.ratio("lru", k=2, against=NeverEvicts)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"against": "marking"}, "no randomized policy"),
        ({"against": "belady"}, "belady is for"),
        ({"against": "fifo", "engine": "smt"}, "graph engine"),
        ({"against": "fifo", "limit": 5}, "leave out --limit"),
    ],
)
def test_a_wrong_call_is_refused(flags, message):
    with pytest.raises(certify.CertifyError, match=message):
        certify.refute("lru", 2, k=2, **flags)


def test_a_random_cache_is_not_told_to_take_chance():
    found = certify.ratio("cachetools:RRCache", against="lru", k=2)
    assert (found.verdict, found.cause) == ("inconclusive", "randomness")
    assert found.reason.endswith("takes no randomized policy") and "chance" not in found.reason


def test_a_search_that_is_stopped_says_what_to_try(cli, monkeypatch):
    def stop(*_):
        raise Stopped(OUT_OF_TIME)

    monkeypatch.setattr(Contest, "solve", stop)
    done = cli("ratio", "--algo", "fifo", "--against", "lru", "--k", 16)
    assert done.status == 3 and "k = 16" in done.out and "try smaller sizes" in done.out
