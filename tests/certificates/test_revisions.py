"""Runs that an earlier revision of an algorithm made. Release 0.1.0 wrote the samples."""

import json
import os
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.algorithms.classic.lru import LRU
from certify.algorithms.nonlinear.fractional import PrintedFractional
from certify.certificates.runs import certificate_of
from certify.certificates.store import read_certificate
from certify.core import codec
from certify.core.run import Run, play
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.models import PAGING
from certify.proofs.expectation import branches
from certify.running import registry, revisions

SAMPLES = Path(__file__).parents[1] / "samples" / "revisions"
EARLIER = "the stored run, by the algorithm's earlier revision 0"
QUICK = ["windows-offline", "supermodular-frac-printed", "supermodular-rand-printed"]
OTHERS = ["delay-offline", "supermodular-frac", "supermodular-rand", "supermodular-offline"]


def released(algo):
    return read_certificate(SAMPLES / f"{algo}-0.json.gz")


@pytest.fixture
def verify(tmp_path):
    def verify(data, algo, **changed):
        path = tmp_path / "changed.json"
        path.write_text(json.dumps(data | {"runs": [data["runs"][0] | changed]}))
        return certify.verify(path, algo=algo)

    return verify


@pytest.mark.parametrize(
    "algo", [*QUICK, *(pytest.param(each, marks=pytest.mark.long) for each in OTHERS)]
)
def test_a_released_run_is_of_revision_0_and_of_no_other(verify, algo):
    found = verify(released(algo), algo)
    assert (found.valid, found.scope) == (True, EARLIER)
    assert "does not produce this trace" in verify(released(algo), algo, revision=1).reason


@pytest.mark.parametrize("algo", QUICK[:2])
def test_a_new_run_names_its_revision_and_is_not_accepted_as_an_old_one(verify, tmp_path, algo):
    certify.check(algo, instance=released(algo)["runs"][0]["instance"], out=tmp_path / "new.json")
    data = read_certificate(tmp_path / "new.json")
    assert data["runs"][0]["revision"] == 1
    assert verify(data, algo).scope == "the stored run"
    del data["runs"][0]["revision"]
    assert verify(data, None).valid
    assert "does not produce this trace" in verify(data, algo).reason


def test_a_released_run_that_was_altered_is_rejected(verify):
    data = released(algo := "supermodular-frac-printed")
    data["runs"][0]["trace"]["states"][-1]["raised"][0]["pages"].reverse()
    assert verify(data, None).valid
    assert "does not produce this trace" in verify(data, algo).reason


def test_a_revision_that_applies_only_with_other_random_choices_is_recorded():
    def build(k, chance):
        if chance.flip(Fraction(1, 10**6)):
            revisions.applies(1)
        return LRU(k)

    algorithm = certify.Algorithm("mine", PAGING, build, randomized=True)
    run = play(PAGING, algorithm, PagingInstance(k=1, weights=[1], requests=[0]), 0)
    assert run.revision == 0
    assert len(branches(run)) == 2 and run.revision == 1


def test_a_run_that_no_revision_changed_names_none(tmp_path):
    instance = {"k": 2, "f": {"kind": "sized", "sizes": [1, 2]}, "requests": [0, 1]}
    certify.check("supermodular-frac", instance=instance, out=tmp_path / "c.json")
    assert "revision" not in read_certificate(tmp_path / "c.json")["runs"][0]


def test_a_subclass_is_run_at_the_stored_revision(verify):
    class Mine(PrintedFractional):
        pass

    algo = "supermodular-frac-printed"
    mine = certify.Algorithm("mine", registry.algorithm(algo).problem, Mine)
    assert verify(released(algo), mine).scope == EARLIER


def test_an_unknown_revision_is_an_error_and_no_rejection(verify):
    algo, later = "supermodular-frac-printed", revisions.LATEST + 1
    assert verify(released(algo), None, revision=later).valid
    for revision, message in (later, "Upgrade certify"), (-1, "revision"):
        with pytest.raises(certify.CertifyError, match=message):
            verify(released(algo), algo, revision=revision)


def test_a_bound_is_refuted_by_the_revision_that_made_its_run(verify):
    run = released(algo := "supermodular-frac-printed")["runs"][0]
    run["claims"], run["series"] = [each for each in run["claims"] if "/feasible" in each["id"]], {}
    header = {"format": "certify", "version": 1, "kind": "bound", "verdict": "refuted"}
    data = header | {"algorithm": algo, "bound": "2", "additive": "0", "runs": [run]}
    found = verify(data, algo)
    assert (found.valid, found.scope) == (True, f"ALG <= 2 * OPT + 0, with {EARLIER}")
    assert "does not produce this trace" in verify(data, algo, revision=1).reason


@pytest.mark.parametrize(
    ("fatal", "stored", "scope"),
    [(1, 0, "the stored run"), (0, 0, EARLIER), (0, 1, None), (None, 0, None)],
)
def test_a_crash_is_repeated_by_its_revision_or_a_later_one(verify, fatal, stored, scope):
    class Mine(LRU):
        def request(self, page):
            if revisions.applies(1) == fatal:
                os._exit(7)
            return super().request(page)

    error = "Crash: the process exited with status 7"
    instance = PagingInstance(k=1, weights=[1], requests=[0])
    run = Run(PAGING, instance, None, "mine", error=error)
    data = codec.to_plain(certificate_of([(run, [])]))
    found = verify(data, certify.Algorithm("mine", PAGING, Mine), revision=stored)
    assert found.scope == scope if scope else "does not hang or crash" in found.reason
