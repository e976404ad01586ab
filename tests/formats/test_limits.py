import gzip
import subprocess
import sys
from functools import partial

import pytest
import zstandard
from support.sizes import sizes

from certify.core import codec
from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.formats import limits
from certify.formats.json_text import parse_json
from certify.formats.source import read_chunks

CAPPED = """
import resource
from certify.cli.app import main
from certify.formats import limits
limits.MAX_DOCUMENT_BYTES //= {share}
import certify.commands.opt, certify.commands.verify
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 2**30 // {share}
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
@pytest.mark.parametrize(
    ("words", "start", "filler"),
    [
        (["opt", "--k", "2", "--input"], b"", b"a"),
        (["opt", "--k", "2", "--input"], b'{"requests": [', b"1,"),
        (["verify"], b"[", b"[],"),
    ],
)
@sizes("share", 8, 1)
def test_a_bomb_is_refused_under_a_memory_cap(tmp_path, words, start, filler, share):
    bomb = tmp_path / "bomb.zst"
    bomb.write_bytes(zstandard.compress(start) + zstandard.compress(filler * 2**22) * 4096)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED.format(share=share), *words, str(bomb)],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2, done.stderr
    assert "the limit of" in done.stderr


@pytest.mark.parametrize(
    ("limit", "name", "data", "message"),
    [
        ("MAX_LINES", "t.txt", b"a\n" * 20, "limit of 9 lines"),
        ("MAX_LINES", "t.oracleGeneral", bytes(24 * 20), "limit of 9 records"),
        ("MAX_PAGES", "t.txt", "\n".join("abcdefghij").encode(), "limit of 9 distinct pages"),
        ("MAX_LINE_LENGTH", "t.txt", b"a\n" + b"b" * 10, "line 2: over the limit"),
        ("MAX_JSON_VALUES", "t.json", str([0] * 11).encode(), "limit of 9 values"),
        ("MAX_JSON_CONTAINERS", "t.json", str([[]] * 9).encode(), "limit of 9 lists"),
    ],
)
def test_each_limit_is_enforced(cli, tmp_path, monkeypatch, limit, name, data, message):
    monkeypatch.setattr(limits, limit, 9)
    (tmp_path / name).write_bytes(data)
    done = cli("opt", "--input", tmp_path / name, "--k", 2)
    assert done.status == 2 and message in done.err


def test_the_size_limit_counts_decompressed_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STREAM_BYTES", 2**20)
    (tmp_path / "t.gz").write_bytes(gzip.compress(b"a\n" * 2**20))
    with pytest.raises(CertifyError, match="limit of 1 MiB"):
        list(read_chunks(str(tmp_path / "t.gz")))


def test_nesting_is_counted_outside_strings():
    assert parse_json("[" * 100 + '"\\\\", "\\"' + "[" * 200 + '"' + "]" * 100, "x")
    with pytest.raises(CertifyError, match="limit of 100 levels"):
        parse_json('["]]", ' + "[" * 100 + "]" * 101, "x")


def test_digits_are_limited():
    assert parse_json("9" * 4000, "x") == 10**4000 - 1
    with pytest.raises(CertifyError, match="limit of 4,000 digits"):
        parse_json("0." + "9" * 4001, "x")


@pytest.mark.parametrize("decode", [codec.read_state, partial(codec.convert, place="x")])
def test_coprime_denominators_are_limited_across_values(decode):
    fractions = [f"1/{10**1900 + i}" for i in range(8)]
    assert len(decode(fractions, list[Exact])) == 8
    with codec.bounded_denominators(), pytest.raises(CertifyError, match="common denominator"):
        assert len(decode(fractions[:4] * 50, list[Exact])) == 200
        decode(fractions[4:], list[Exact])
