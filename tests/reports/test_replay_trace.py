"""A witness, exported as a trace, does in libcachesim what certify says."""

from pathlib import Path

import libcachesim
import pytest
from support.simulator import CLASSES

import certify

EXAMPLES = Path(__file__).parents[2] / "examples"


def misses_from_file(name, k, path):
    reader = libcachesim.TraceReader(
        str(path),
        libcachesim.TraceType.PLAIN_TXT_TRACE,
        libcachesim.ReaderInitParam(ignore_obj_size=True),
    )
    ratio = getattr(libcachesim, CLASSES[name])(k, hashpower=8).process_trace(reader)[0]
    return round(ratio * len(path.read_text().split()))


@pytest.mark.parametrize(("name", "ratio"), [("lru", 3), ("clock", 5), ("arc", 4)])
def test_libcachesim_confirms_the_witness_of_a_ratio(tmp_path, name, ratio):
    stored, path = tmp_path / "c.json", tmp_path / "t.txt"
    witness = certify.ratio(name, k=3, out=stored).witness
    assert "cache of 3 pages" in certify.report(stored, trace=path, length=3001).note
    assert path.read_text().split() == [*map(str, witness.prefix + witness.cycle * 3001)][:3001]
    checked = certify.check(name, input=path, k=3)
    assert misses_from_file(name, 3, path) == int(checked.cost)
    assert int(checked.cost) / int(checked.opt) == pytest.approx(ratio, rel=0.02)


@pytest.mark.parametrize("additive", [None, 2])
def test_libcachesim_confirms_the_witness_against_a_bound(cli, tmp_path, additive):
    stored, path = tmp_path / "c.json", tmp_path / "t.txt"
    certify.refute("fifo", "2", k=3, additive=additive, out=stored)
    assert cli("report", stored, "--trace", path).status == 0
    assert misses_from_file("fifo", 3, path) > 2 * int(certify.opt(path, k=3).opt) + 2


def test_a_run_is_written_once_with_its_own_ids_if_they_are_numbers(tmp_path):
    stored, path = tmp_path / "c.json", tmp_path / "t.txt"
    for requests, ids in [
        ([70, 8, 9, 70], "70\n8\n9\n70\n"),
        (["7", "07", "a", "7"], "1\n2\n3\n1\n"),
    ]:
        cost = certify.check("lru", instance={"k": 2, "requests": requests}, out=stored).cost
        assert "no cycle to repeat" in certify.report(stored, trace=path, length=9).note
        assert path.read_text() == ids and misses_from_file("lru", 2, path) == int(cost)
    assert "stops short" in certify.report(stored, trace=path, length=3).note
    assert path.read_text() == "1\n2\n3\n"


def test_nothing_is_exported_without_a_verified_witness(cli, tmp_path):
    stored, path = tmp_path / "c.json", tmp_path / "t.txt"
    certify.refute("lru", "k", k=2, out=stored)
    assert "holds no witness" in cli("report", stored, "--trace", path).err
    assert "add --trace" in cli("report", stored, "--out", path, "--length", 5).err
    assert "at most" in cli("report", stored, "--trace", path, "--length", 10**12).err
    assert "overwrite an input" in cli("report", stored, "--trace", stored).err
    certify.check("lru", instance={"k": 2, "requests": [1, 2]}, out=stored)
    stored.write_text(stored.read_text().replace('"cost":"2"', '"cost":"1"'))
    assert cli("report", stored, "--trace", path).status == 1
    assert not path.exists()


@pytest.mark.parametrize("with_code", [False, True])
def test_the_requests_of_another_problem_are_not_exported_as_pages(with_code, cli, tmp_path):
    stored, path = tmp_path / "c.json", tmp_path / "t.txt"
    algo = f"{EXAMPLES / 'list_update.py'}:MoveToFront"
    certify.ratio(algo, set={"n": 2}, out=stored)
    done = cli("report", stored, "--trace", path, *["--algo", algo] * with_code)
    assert done.status == 2 and "are not pages" in done.err and not path.exists()


@pytest.mark.parametrize("flag", ["--latex", "--pytest"])
def test_an_export_says_whether_it_lacks_the_code_or_a_witness(flag, cli, tmp_path):
    stored, path = tmp_path / "c.json", tmp_path / "out"
    algo = f"{EXAMPLES / 'list_update.py'}:MoveToFront"
    certify.ratio(algo, set={"n": 2}, out=stored)
    assert "needs --algo to replay" in cli("report", stored, flag, path).err
    assert cli("report", stored, flag, path, "--algo", algo).status == 0
    certify.refute("lru", "k", k=2, out=stored)
    error = cli("report", stored, flag, path).err
    assert "holds no witness" in error and "--algo" not in error
