import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from support.editing import edited
from support.sizes import some_fixed_inputs

import certify
from certify.certificates.store import read_certificate
from certify.running import registry

SAMPLES = Path(__file__).parents[1] / "samples"
INSTANCE = {"k": 2, "weights": [1, 1, 3, 3, "5/2"], "requests": [0, 2, 1, 3, 0, 4, 2, 1, 0, 3]}


@cache
def honest(algo):
    with TemporaryDirectory() as folder:
        path = Path(folder, "run.json")
        assert certify.check(algo, instance=INSTANCE, out=path).verdict == "passed"
        assert certify.verify(path, algo=algo).valid
        return path.read_bytes()


def stored(tmp_path, algo):
    (path := tmp_path / "run.json").write_bytes(honest(algo))
    return path, json.loads(path.read_text())


@pytest.mark.parametrize(
    ("algo", "where", "value"),
    [
        ("wimp", "cost", "3"),
        ("wimp", "opt", "3"),
        ("wimp", "series/cost/4", 1),
        ("wimp", "series/Theta/4", 1.5),
        ("wimp", "series/Lambda/9", 0.123),
        ("wimp", "trace/held/3/3", 0.5),
        ("wimp", "trace/states/3/pieces/2", 1.25),
        ("wimp", "trace/states/3/chain/0", 3),
        ("wimp", "optima/instance/prices/3", 50),
        ("wimp", "optima/instance/kept/0", 0),
        ("wimp", "claims/3/verdict", "proved"),
        ("wimp", "claims/3/verdict", "refuted"),
        ("wimp", "instance/requests/5", 1),
        ("wimp", "instance/k", 1),
        ("wimp", "algorithm", None),
        ("wimp", "error", "made up"),
        ("wimp-det", "trace/evicted/0", 2),
        ("wimp-det", "trace/states/5/0", 7),
        ("wimp-det", "series/Phi/5", 1000),
    ],
)
def test_a_changed_value_is_rejected(tmp_path, cli, algo, where, value):
    path, data = stored(tmp_path, algo)
    *parents, last = where.split("/")
    holder = data["runs"][0]
    for key in parents:
        holder = holder[int(key) if isinstance(holder, list) else key]
    holder[int(last) if isinstance(holder, list) else last] = value
    path.write_text(json.dumps(data))
    finished = cli("verify", path)
    assert finished.status == 1 and finished.out.startswith("rejected")


def test_a_stronger_verdict_is_rejected(tmp_path):
    path, data = stored(tmp_path, "wimp-det")
    path.write_text(json.dumps(data | {"verdict": "proved"}))
    assert not certify.verify(path).valid


def test_a_counterexample_is_a_valid_certificate_but_not_of_the_real_code(tmp_path, cli):
    broken = edited("belady", "order.farthest(self.cache)", "min(self.cache)")
    certify.check(broken, examples=5, out=tmp_path / "found.json.gz")
    finished = cli("verify", tmp_path / "found.json.gz", "--json")
    assert (finished.status, finished.json["verdict"]) == (0, "refuted")
    assert cli("verify", tmp_path / "found.json.gz", "--algo", "belady").status == 1


def test_an_optimum_is_a_certificate(tmp_path):
    expected = certify.opt(instance=INSTANCE, out=tmp_path / "opt.json").opt
    found = certify.verify(tmp_path / "opt.json")
    assert (found.valid, found.verdict, found.opt) == (True, "proved", expected)


def test_stored_samples_verify_with_no_solver_or_algorithm_loaded():
    samples = sorted(map(str, SAMPLES.glob("v*/certificate-*")))
    program = """
import sys, certify
for path in sys.argv[1:]:
    assert certify.verify(path).valid, path
heavy = ("z3", "cvc5", "scipy", "hypothesis", "numba", "certify.algorithms")
print([name for name in heavy if name in sys.modules])
"""
    finished = subprocess.run(
        [sys.executable, "-c", program, *samples], capture_output=True, text=True
    )
    assert len(samples) >= 3
    assert finished.stdout == "[]\n", finished.stderr


@some_fixed_inputs(20)
def test_a_search_s_certificate_matches_the_code_of_a_randomized_algorithm(tmp_path):
    certify.check("bbn-rand", examples=10, out=tmp_path / "found.json")
    assert certify.verify(tmp_path / "found.json", algo="bbn-rand").valid


def emptied(value):
    if isinstance(value, dict):
        return {key: emptied(inner) for key, inner in value.items()}
    return [] if isinstance(value, list) else value


@pytest.mark.parametrize("name", [name for name, each in registry.problems().items() if each.legal])
def test_a_trace_with_its_moves_removed_is_infeasible_in_every_problem(tmp_path, name):
    samples = (read_certificate(path) for path in sorted(SAMPLES.glob("*/certificate-*")))
    traced = (d for d in samples if d["kind"] == "runs" and "trace" in d["runs"][0])
    data = next(d for d in traced if d["runs"][0]["problem"] == name)
    data["runs"][0]["trace"] = emptied(data["runs"][0]["trace"])
    (tmp_path / "empty.json").write_text(json.dumps(data))
    assert f"{name}/feasible is refuted" in certify.verify(tmp_path / "empty.json").reason
