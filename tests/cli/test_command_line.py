import ast
import re
import shlex
from importlib.metadata import version
from pathlib import Path

import pytest

import certify

ROOT = Path(__file__).parents[2]


def test_a_failure_prints_a_command_that_replays_it(cli):
    first = cli("check", "--claim", "myopic/level-potential-fetch")
    assert first.status == 1
    lines = dict(re.findall(r"^  (\w+) +(.*(?:\n {3}.*)*)", first.out, re.MULTILINE))
    assert lines.keys() >= {"claim", "instance", "step", "needs", "replay"}
    again = cli(*shlex.split(lines["replay"].replace("\\\n", ""))[1:])
    assert again.status == 1 and lines["needs"] in again.out


def test_a_failure_on_a_file_is_shrunk(cli, tmp_path):
    (tmp_path / "trace.txt").write_text("a\nb\nc\nd\ne\n" * 40)
    words = "check --algo lru --claim myopic/belady-optimal --k 3 --json --input"
    found = cli(*words.split(), tmp_path / "trace.txt").json
    assert (found["verdict"], found["cost"]) == ("refuted", "200")
    assert len(found["witness"]["prefix"]) <= 5 and found["witness"]["cycle"] == []


def test_json_has_the_documented_fields(cli):
    found = cli(
        "check", "--algo", "belady", "--instance", '{"k":1,"requests":[7,8]}', "--json"
    ).json
    assert [found[key] for key in ("schema", "verdict", "cost", "opt")] == [1, "passed", "2", "2"]
    keys = {"id", "verdict", "evidence", "source", "as_printed", "checked", "scope"}
    assert all(claim.keys() >= keys for claim in found["claims"])
    listed = cli("list", "--json").json
    assert "wimp" in [algorithm["name"] for algorithm in listed["algorithms"]]
    source = {claim["id"]: claim["source"] for claim in listed["claims"]}["myopic/repeat-property"]
    assert source == {"paper": "myopic", "statement": "Lemma 17"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check", "say what to check"),
        ("check --algo wimpp", "did you mean wimp"),
        ("check --paper nothing", "no paper"),
        ("check --algo wimp --k 0", "k must be between"),
        ("check --algo wimp --k -1", "--k"),
        ("check --algo wimp --weights 1,x", "--weights"),
        ("check --algo wimp --time soon", "--time"),
        ("check --algo wimp --cost both", "--cost"),
        ("check --algo missing.py:Policy", "no such file"),
        ("check --algo wimp --input missing.txt --k 2", "missing.txt"),
        ("check --algo wimp --claim myopic/repeat-property-converse", "is about"),
        ("opt", "--input"),
    ],
)
def test_bad_usage_gets_one_message(cli, words, cause):
    finished = cli(*words.split())
    assert (finished.status, finished.out) == (2, "")
    assert cause in finished.err and finished.err.count("\n") == 1


def test_a_seed_gives_the_same_result():
    first, second, other = (certify.check("belady", seed=s, examples=20) for s in (1, 1, 2))
    assert first == second and first.claims != other.claims


def test_every_export_loads():
    assert all(callable(getattr(certify, name)) for name in [*certify.__all__, "list"])


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("certify", ("certify.algorithms", "certify.properties")),
        ("algorithms", ("certify.properties",)),
        ("properties", ("certify.algorithms",)),
    ],
)
def test_the_import_contracts_hold_under_the_installed_names(folder, forbidden):
    """import-linter sees the folders' names, and these are the same packages."""
    for path in (ROOT / folder).rglob("*.py"):
        text = path.read_text()
        if not any(name.removeprefix("certify.") in text for name in forbidden):
            continue
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                home = getattr(node, "module", None)
                names = [f"{home}.{a.name}" if home else a.name for a in node.names]
                assert not any(name.startswith(forbidden) for name in names), path


def test_a_paper_is_checked_on_an_input_of_one_of_its_problems():
    found = certify.check(paper="myopic", instance={"positions": [2, 3, 2, 3]})
    claims = {claim.id: claim for claim in found.claims}
    assert claims["myopic/repeat-property-converse"].verdict == "passed"
    assert "is not one of myopic-paging" in claims["myopic/wimp-theta"].reason
    with pytest.raises(certify.CertifyError):
        certify.check(paper="myopic", instance={"nothing": 1})


def test_the_version_is_the_installed_one(cli):
    assert cli("--version")[:2] == (0, f"certify {version('certify')}\n")
