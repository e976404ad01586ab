"""`certify.testing` and the pytest plugin."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import certify
from certify.running.user_files import load_object
from certify.testing import assert_holds


def test_a_claim_with_no_name_says_what_its_replay_needs(cli):
    @certify.claim("mine/never", problem="paging")
    def never(run):
        """Nothing is evicted."""
        yield certify.equal(len(run.trace.evicted), 0)

    with pytest.raises(AssertionError, match="define mine/never at the top level"):
        assert_holds("lru", claim=never, k=2)
    with pytest.raises(AssertionError, match="KeyError") as failure:
        assert_holds("policies.py:Raises")
    assert "top level" not in str(failure.value)


def test_a_failure_is_saved_replayed_first_and_forgiven_once_fixed(cli, monkeypatch):
    # Only a generated input must reach the fault, or a fresh corpus would find it too.
    monkeypatch.setattr("certify.problems.paging.strategies.short_cycles", lambda *_: ())
    policy = load_object("policies.py:Raises")
    with pytest.raises(AssertionError, match="KeyError") as failure:
        assert_holds(policy, examples=40)
    (saved,) = Path(".certify/findings").iterdir()
    assert str(saved) in str(failure.value)
    replay = next(line for line in str(failure.value).splitlines() if "replay" in line)
    assert cli(*shlex.split(replay)[2:]).status == 1

    assert assert_holds(policy, examples=1, corpus="fresh").verdict == "passed"
    with pytest.raises(AssertionError, match="KeyError"):
        assert_holds(policy, examples=1)

    source = Path("policies.py")
    source.write_text(source.read_text().replace("raise KeyError", "return KeyError"))
    assert assert_holds("policies.py:Raises", examples=1).verdict == "passed"


def test_a_claim_that_is_never_checked_fails_the_test():
    with pytest.raises(AssertionError, match="never is vacuous"):
        assert_holds("policies.py:Fifo", claim="policies.py:never_applies", examples=1, k=3)


def test_one_instance():
    instance = {"k": 2, "weights": [1, 1, 1], "requests": [0, 1, 2] * 20}
    assert_holds("policies.py:Sound", instance=instance)
    with pytest.raises(AssertionError, match="false fails"):
        assert_holds("policies.py:Boastful", instance=instance)


def test_the_deep_profile_tries_more_from_a_fresh_seed():
    from hypothesis import strategies as st

    inputs = certify.Inputs(strategy=lambda *_: st.integers(), examples=3)
    problem = certify.Problem(name="numbers", instance_type=int, inputs=inputs)
    claim = certify.claim("any", problem=problem)(lambda run: [certify.holds(True, "")])
    quick, deep = assert_holds(claim=claim), assert_holds(claim=claim, profile="deep")
    assert (quick.seed, quick.claims[0].checked, deep.claims[0].checked) == (0, 3, 60)
    assert deep.seed != assert_holds(claim=claim, profile="deep").seed


def test_a_saved_failure_that_cannot_be_read_is_not_skipped():
    with pytest.raises(AssertionError):
        assert_holds("policies.py:Raises", examples=40)
    (saved,) = Path(".certify/findings").iterdir()
    saved.write_text("{")
    with pytest.raises(certify.CertifyError, match="delete it"):
        assert_holds("policies.py:Raises", examples=1)


def test_the_plugin_is_light_and_passes_its_options_on():
    Path("pytest.ini").write_text("[pytest]\ncertify_corpus = kept\n")
    Path("test_mine.py").write_text(
        "import sys\n"
        "LOADED = {name for name in sys.modules if name.startswith(('certify', 'numpy'))}\n"
        "from certify.testing import claim_tests\n"
        "from policies import Boastful\n"
        "test_claims = claim_tests(Boastful, examples=10, k=2)\n"
        "def test_light():\n"
        "    assert LOADED == {'certify', 'certify.pytest_plugin'}\n"
    )
    words = [sys.executable, "-m", "pytest", "-rA", "--certify-seed", "7", "-p", "no:xdist"]
    out = subprocess.run(words, capture_output=True, text=True, timeout=300).stdout
    assert "PASSED test_mine.py::test_light" in out
    assert "PASSED test_mine.py::test_claims[true]" in out
    assert "FAILED test_mine.py::test_claims[false]" in out
    assert "refuted (profile quick, seed 7)" in out
    assert list(Path("kept/findings").iterdir())
