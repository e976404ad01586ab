"""The readers against a plain one, and on damaged files."""

import contextlib
import csv
import gzip
import io
import struct

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from support.sizes import tries

from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.formats import source
from certify.problems.instances import read_instance
from certify.problems.paging.models import WEIGHTED_PAGING
from certify.problems.paging.reading import numbering

SAMPLES = [
    b'# title\npage;weight\n"a;b";2,5\n7;1\n\n7;1\n',
    "page\tweight\nä\t1/3\n".encode("utf-16"),
    b"1 10 512\n2 11 512\n3 10 512\n",
    b"5\n6\n007\n5\n",
    b'{"k": 2, "requests": ["a", 1], "weights": {"a": 0.5, "1": "7/2"}, "problem": "paging"}',
    b'{"k": 2, "requests": [0, 1], "weights": [1, 2e1], "names": ["a", "b"], "rival": [1]}',
    struct.pack("<IQIq", 1, 2**63, 3, -1) * 3,
    gzip.compress(b"page\na\nb\n", mtime=0),
    zstandard.compress(b"page\na\nb\n"),
]
SPLINTERS = [*(bytes([b]) for b in b'\0\n\r"#,;\t -.e/9[]{}\\\xff\xc3\xa0'), b"page", b"", b"null"]
IDS = st.one_of(
    st.integers(0, 9).map(str),
    st.integers(0, 2**65).map(str),
    st.sampled_from(["00", "07", "a", "a,b", '"', "x\ny", "é", "١"]),  # noqa: RUF001
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")

    def read(name, data, chunk=source.CHUNK, **flags):
        (folder / name).write_bytes(data)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(source, "CHUNK", chunk)
            return read_instance(WEIGHTED_PAGING, folder / name, None, Options(k=2, **flags))

    return read


@tries(75, 150)
@given(st.lists(IDS, min_size=1, max_size=40), st.none() | st.integers(1, 45), st.integers(50, 99))
def test_the_fast_paths_agree_with_a_plain_numbering(read, ids, limit, chunk):
    table = io.StringIO()
    csv.writer(table).writerows([("op", "page"), *(("r", name) for name in ids)])
    lines = [name for name in ids if "\n" not in name]
    numbers = [int(name) % 2**64 for name in ids if name.isdigit()]
    for form, written, data in [
        ("csv", ids, table.getvalue().encode()),
        ("text", lines, "\n".join(lines).encode()),
        ("oracleGeneral", numbers, b"".join(struct.pack("<IQIq", 0, n, 1, 0) for n in numbers)),
    ]:
        if expected := list(map(str, written[:limit])):
            instance = read("t", data, chunk, format=form, limit=limit)
            names = list(dict.fromkeys(expected))
            assert instance.names == names
            assert list(instance.requests) == list(map(names.index, expected))


@tries(200, 600)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 90), st.integers(0, 3), st.sampled_from(SPLINTERS))),
    st.sampled_from(["t", "t.csv", "t.json", "t.oracleGeneral"]),
    st.sampled_from([None, None, None, "text", "csv", "time-id-size", "json"]),
    st.sampled_from([None, None, None, "2", "page"]),
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, data, edits, name, form, column):
    for at, length, splinter in edits:
        data = data[:at] + splinter + data[at + length :]
    with contextlib.suppress(CertifyError):
        instance = read(name, data, format=form, page_column=column)
        assert min(instance.weights) >= 0 and max(instance.requests) < len(instance.weights)


@given(st.lists(st.integers(0, 300) | st.integers(2**64 - 9, 2**64 - 1), min_size=1, max_size=400))
def test_the_compiled_numbering_agrees_with_a_dictionary(ids):
    pages, expected = numbering.Numbering("ids"), {}
    pages.add_integers(np.array(ids, np.uint64))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numbering, "COMPILE_FROM", 0)
        requests, names = pages.finish()
    assert list(requests) == [expected.setdefault(str(each), len(expected)) for each in ids]
    assert names == list(expected)
