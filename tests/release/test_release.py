"""A program written against a release keeps working. Each sample in tests/samples pins one."""

import json
from importlib import import_module
from pathlib import Path

import pytest
from release import surface
from support.convex import with_phases
from support.sizes import sizes

import certify

SAMPLES = Path(__file__).parents[1] / "samples" / "v1"
RELEASED = json.loads((SAMPLES / "surface.json").read_text(encoding="utf-8"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def assert_accepts_the_same_calls(old, new):
    now = {name: [kind, default] for name, kind, default in new}
    for name, kind, default in old:
        assert now[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), name
        assert default in ("required", now[name][1]), name
    positional = [each[0] for each in old if each[1] in BY_POSITION]
    assert [each[0] for each in new][: len(positional)] == positional
    for name, (kind, default) in now.items():
        assert default != "required" or kind.startswith("VAR") or name in [each[0] for each in old]


def test_every_module_path_imports():
    for name in RELEASED["modules"]:
        assert import_module(name)


@pytest.mark.parametrize("path", RELEASED["names"])
def test_a_name_keeps_its_signature_and_members(path):
    old, new = RELEASED["names"][path], surface.describe(surface.load(path))
    assert new.keys() == old.keys()
    assert_accepts_the_same_calls(old.get("signature", []), new.get("signature", []))
    for name, method in old.get("members", {}).items():
        assert name in new["members"]
        if method:
            assert_accepts_the_same_calls(method, new["members"][name])


def test_every_flag_is_kept():
    now = surface.flags()
    for command, flags in RELEASED["flags"].items():
        assert flags.items() <= now[command].items(), command


@pytest.mark.parametrize("command", RELEASED["json"])
def test_every_json_field_is_kept(command):
    assert set(RELEASED["json"][command]) <= set(surface.json_fields(command))


def test_every_algorithm_claim_and_paper_is_kept():
    listed = certify.list()
    assert RELEASED["algorithms"].items() <= {a.name: a.problem for a in listed.algorithms}.items()
    assert set(RELEASED["claims"]) <= {claim.id for claim in listed.claims}
    assert set(RELEASED["papers"]) <= {paper.key for paper in listed.papers}


@pytest.mark.parametrize(
    ("algo", "status"),
    [
        ("cache_policy.py:SecondChance", 0),
        ("list_update.py:MoveToFront", 0),
        ("k_server.py:DoubleCoverage", 0),
        ("k_server.py:WorkFunction", 0),
        ("vertex_cover.py:PayUntilTight", 0),
        ("vertex_cover.py:BuyTheCheaper", 1),
        ("false_conjecture.py:Transpose", 1),
    ],
)
def test_an_example_is_checked_as_before(algo, status, cli):
    fewer = [] if status else ["--examples", 3]
    assert cli("check", "--algo", SAMPLES / "examples" / algo, *fewer).status == status


@sizes("phases", 4, 48)
def test_the_example_that_is_a_script_runs(phases, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["fair_paging.py"])
    with_phases(SAMPLES / "examples" / "fair_paging.py", phases, run_name="__main__")
    assert "convex-det" in capsys.readouterr().out
