"""Traces as engineers have them: logs, block traces and raw keys, and what is said of each."""

import bz2
import hashlib
import lzma
import struct

import pytest

import certify
from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.formats import limits, source
from certify.formats.layout import likely_delimiter
from certify.problems.instances import read_input
from certify.problems.paging.models import PAGING

KEYS = [5, 9, 2, 5, 7, 9, 5, 2, 9, 7, 5, 9]
IDS = list(map(str, KEYS))
PATHS = [f"/{key}.png" for key in KEYS]


def rows(pattern, header=""):
    """A line for each request. `t` counts them, `k` is the key and `op` is R or W."""
    lines = (
        pattern.format(t=t, k=k, op="RW"[t % 3 == 2], verb=["GET", "SET"][t % 2], half=t % 2)
        for t, k in enumerate(KEYS, 100)
    )
    return "".join(line + "\n" for line in [header] * bool(header) + list(lines))


COMMON = '192.0.2.{half} - bo [09/Mar/2021:10:00:00 +0100] "GET /{k}.png HTTP/1.1" 200 {t}'
LIST = rows("{k}").encode()


@pytest.fixture
def read(tmp_path):
    def read(name, data, **flags):
        (path := tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        instance, reading = read_input(PAGING, path, None, Options(k=2, **flags))
        return [instance.names[page] for page in instance.requests], reading

    return read


def by(column, **more):
    return {"page_column": column, **more}


@pytest.mark.parametrize(
    ("name", "data", "flags", "pages", "form", "column"),
    [
        (
            "t.xz",
            lzma.compress(LIST[:7]) + bytes(4) + lzma.compress(LIST[7:]),
            {},
            IDS,
            "text",
            None,
        ),
        ("t.bz2", bz2.compress(LIST[:7]) + bz2.compress(LIST[7:]), {}, IDS, "text", None),
        ("t.trc", b"*\n" + LIST.replace(b"7\n", b"7\n * \n"), {}, IDS, "lirs", None),
        ("t", "a\n*\nb\n", {}, ["a", "*", "b"], "text", None),
        ("t", "a\n*\nb\n", {"format": "lirs"}, ["a", "b"], "lirs", None),
        ("t", "1\n*\n2\n*\n3\n", {"limit": 2}, ["1", "2"], "lirs", None),
        ("t", rows("GET /{k}"), {}, [f"GET /{key}" for key in KEYS], "text", None),
        ("t", "Ada Byron\nAlan Kay\n", {}, ["Ada Byron", "Alan Kay"], "text", None),
        ("t", rows("{t} {k} {k}00"), {}, IDS, "time-id-size", "2"),
        ("t", rows("{t} {op} {k}"), by("3"), IDS, "fields", "3"),
        ("t", rows("{verb} /{k}.png"), by("2"), PATHS, "fields", "2"),
        ("t", rows("/{k}.png {verb}"), by("1"), PATHS, "fields", "1"),
        ("t", rows("{verb} /{k}.png", "verb path"), by("2"), PATHS, "fields", "2"),
        ("t", rows("{verb} {k}").replace("SET 9", "SET 9 a b"), by("2"), IDS, "fields", "2"),
        ("t", rows("{t},{k},x").replace("7,x", "7"), by("2"), IDS, "csv", "2"),
        ("t", rows("{t},{k},x", "t,key,v").replace("7,x", "7"), by("key"), IDS, "csv", "key"),
        ("t", rows("10:00:00,{t} {verb} {k}"), by("3"), IDS, "fields", "3"),
        (
            "t",
            rows("{verb} a,{k}"),
            by("2", format="fields"),
            [f"a,{k}" for k in KEYS],
            "fields",
            "2",
        ),
        ("t.csv", rows("{t},{k},{op},8", "time,id,op,size"), {}, IDS, "csv", "id"),
        ("t.csv", rows("{k},/{k}.png", "id,path"), {}, IDS, "csv", "id"),
        ("t.csv", "id,weight\n1,2\n2,2\n3,4\n", {}, ["1", "2", "3"], "csv", "id"),
        ("t.csv", rows("{t},{k}", "id,cache key"), by("Cache Key"), IDS, "csv", "cache_key"),
        ("t.csv", rows("{t},{k}", "time,Cache Key"), {}, IDS, "csv", "cache_key"),
        ("t.csv", rows("{t},{k},A/1 (X11; Linux)"), by("2"), IDS, "csv", "2"),
        ("t", rows('{op},{k},"A/1; b\tc"'), by("2"), IDS, "csv", "2"),
        ("t", rows("{t};{k};2,5"), by("2"), IDS, "csv", "2"),
        ("t", rows("{t};{k};Byron, Ada"), by("2"), IDS, "csv", "2"),
        ("t.csv", 'a,b\n"x,y",z\nx,"y,z"\n', by("a,b"), ['"x,y",z', 'x,"y,z"'], "csv", "a,b"),
        ("t.csv", '"a,b",c\nx,1\ny,2\n', by("a,b"), ["x", "y"], "csv", "a,b"),
        ("t.spc", "0,8,512,R,0.0\n1,8,512,W,0.1\n", by("1,2"), ["0,8", "1,8"], "csv", "1,2"),
        (
            "t.lis",
            "8 3 0 0\n9 0 0 1\n7 2 0 2\n",
            {"count_column": "2"},
            [*"89", "10", *"78"],
            "fields",
            "1",
        ),
        ("t", "1 9999999999999\n", by("1", count_column="2", limit=2), ["1", "2"], "fields", "1"),
        (
            "t",
            "disk,lba,n\na,0x10,2\nb,16,1\n",
            by("disk,lba", count_column="n"),
            ["a,16", "a,17", "b,16"],
            "csv",
            "disk,lba",
        ),
        ("t.jsonl", rows('{{"ts": {t}, "key": {k}}}'), {}, IDS, "jsonl", "key"),
        ("t.json", rows('{{"r": {{"path": "/{k}.png"}}}}'), {}, PATHS, "jsonl", "r.path"),
        ("t", rows('[{t}, "{k}"]'), by("2"), IDS, "jsonl", "2"),
        ("t.jsonl", '{"key": 1.50}', {}, ["1.50"], "jsonl", "key"),
        ("t", rows('{{"key": {k}}}') + "{cut", {"limit": 12}, IDS, "jsonl", "key"),
        ("t.jsonl", '{"requests": ["a", "b"]}', {}, ["a", "b"], "json", None),
        ("t.log", rows(COMMON), {}, PATHS, "access-log", "path"),
        ("t", rows(COMMON + ' "-" "A/1 (b; c, \\"d\\" 200 1)"'), {}, PATHS, "access-log", "path"),
        ("t", rows(COMMON + ' "-" "A/1 (b; c)"'), by("7"), PATHS, "fields", "7"),
        ("t", rows(COMMON.replace("png", "png?v={t}")), by("stem"), PATHS, "access-log", "stem"),
        ("t", rows(COMMON.replace(" HTTP/1.1", "")), {}, PATHS, "access-log", "path"),
        (
            "t",
            rows("a.test:80 " + COMMON),
            {},
            [f"a.test,{p}" for p in PATHS],
            "access-log",
            "host,path",
        ),
        ("t", struct.pack(">12I", *KEYS), {"format": "u32be"}, IDS, "u32be", None),
        ("t", struct.pack("<12I", *KEYS), {"format": "u32le"}, IDS, "u32le", None),
        ("t", struct.pack(">12Q", *KEYS), {"format": "u64be"}, IDS, "u64be", None),
        ("t", struct.pack("<Q", 2**64 - 1), {"format": "u64le"}, [str(2**64 - 1)], "u64le", None),
    ],
)
def test_the_intended_pages_are_read_and_reported(read, name, data, flags, pages, form, column):
    found, reading = read(name, data, **flags)
    assert found == pages
    assert (reading.format, reading.column) == (form, column)
    assert (reading.requests, reading.pages) == (len(pages), len(set(pages)))


HASHES = b"".join(hashlib.sha256(bytes([key])).digest()[:8] for key in KEYS)


@pytest.mark.parametrize(
    ("name", "data", "flags", "message"),
    [
        ("t", rows("{t} {op} {k}"), {}, r"holds operations.*--page-column among 1 \('100'\), 2"),
        ("t", rows("{t} {half} {k}"), {}, "column 2 has fewer values than column 3"),
        ("t", rows("{t} 192.0.2.{k} 10"), {}, "column 2 holds network addresses"),
        ("t", rows("7 {t} {k}"), {}, "column 2 looks like a row counter"),
        ("t", rows("{t},{k},9", "id,thing,bytes"), {}, "'id' looks like a row counter.*'thing'"),
        ("t", rows("r{t},{k}", "id,thing"), {}, "'id' is different in every row.*'thing'"),
        ("t", rows("{t},{k}", "key,thing"), {}, "'key' is different in every row"),
        ("t", rows("{half},/{k}", "id,file name"), {}, "'id' may not be the page.*'file_name'"),
        ("t", rows("{half},{k}", "id,name"), {}, "'id' has few values.*'name'"),
        ("t", rows("{t},/{k}", "page,path"), {}, "'page' is different in every row"),
        ("t", rows("{k}0,{half}", "sector,pages"), {}, "'pages' may not be the page"),
        ("t", rows("192.0.2.{half},/{k}", "address,what"), {}, "network addresses.*'what'"),
        ("t", rows("2001:db8::{half},/{k}", "address,what"), {}, "network addresses"),
        ("t", rows("{op},{k}", "block,n"), {}, "'block' holds operations"),
        ("t", rows("{half},{k}", "disk,lba"), {}, "--page-column disk,lba"),
        ("t", rows('{{"id": {t}, "cache_key": {k}}}'), {}, "row counter.*'cache_key'"),
        ("t", rows('{{"user": {{"id": 1}}, "x": {k}}}'), {}, "among 'user.id', 'x'"),
        ("t", rows("{verb} user:{k}"), {}, "several fields.*--page-column among 1"),
        ("t", rows("{op} 0xa{k}"), {}, "several fields"),
        ("t", rows("2021-03-09T10:00:{t}Z k{k}"), {}, "several fields"),
        ("t", "get a\nset a x y\nset b x\nget b\n", {}, "several fields"),
        ("t", "GET a\nGET b\n" * 1000 + "SET a\n", {}, "several fields"),
        ("t.lis", "8 3 0 0\n7 2 0 1\n", {}, "--page-column 1 --count-column 2"),
        ("t", rows("{verb} a,{k}"), by("2"), "--format csv for the first, or --format fields"),
        ("t", rows("{verb} {k}") + "PING\n", by("2"), "line 13: .*this row has 1"),
        ("t", "My own trace\n" + rows("{verb} k{k}"), by("2"), "line 1: .*could be a title"),
        ("t", rows('{t} "a {k}"'), by("2"), "line 1: .*part of a quoted field"),
        ("t", rows("{t},{k}"), by("2,2"), "one column twice"),
        ("t", rows("{t},,{k}"), by("3,2"), "line 1: the page is empty"),
        ("t", "8 3\n9 -1\n", {"count_column": "2"}, "line 2: the count must be a whole number"),
        ("t", "8 3\n9 99999999999\n", {"count_column": "2"}, "line 2: the counts pass the limit"),
        ("t", "8 9999999\n" * 9, {"count_column": "2"}, "line 6: the counts pass the limit"),
        ("t", "v" * 999 + " 1 999999\n", by("1,2", count_column="3"), "names pass the limit"),
        ("t", rows("{t} {k} 1 1"), {"count_column": "3"}, "cannot tell which column"),
        ("t.json", "[1, 2]", {"count_column": "2"}, "drop --count-column"),
        ("t", '{"key": 1}\n{"key": null}\n', {}, "line 2: .*must be a string or a number"),
        ("t", '{"key": 1}\n{"kee": 2}\n', {}, "line 2: there is no field 'key'"),
        ("t", '{"key": 1}\n{"key": 2, "key": 3}\n', {}, "line 2: .*appears twice"),
        ("t", '{"key": 1}\n{"key": 2\n', {}, "line 2: this is not JSON"),
        ("t", '{"key": 1}\n{"key": "\\ud800"}\n', {}, "line 2: .*not valid Unicode"),
        ("t", '{"key": 1}\n{"key": ' + "[" * 5000, {}, "line 2: .*limit of 100 levels"),
        ("t", rows(COMMON) + "192.0.2.1 - - [09/Ma\n", {}, "line 13: .*not a line of an access"),
        ("t", HASHES, {}, r"--format u32be\|u32le\|u64be\|u64le"),
        ("t", struct.pack("<60I", *range(1, 61)), {}, "this is not text"),
        ("t", HASHES, {"format": "oracleGeneral"}, "not oracleGeneral records"),
        ("t", LIST, {"format": "u32le"}, "this is text"),
        ("t", HASHES[:-1], {"format": "u64be"}, "record 12 at byte 88: truncated"),
        ("t.xz", lzma.compress(LIST)[:-5], {}, "xz data is truncated"),
        ("t.bz2", bz2.compress(LIST) + b"junk", {}, "bzip2 data is damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_a_doubtful_or_damaged_file_is_refused(read, name, data, flags, message):
    with pytest.raises(CertifyError, match=message) as refusal:
        read(name, data, **flags)
    assert "--format oracleGeneral" not in str(refusal.value)


@pytest.mark.parametrize(
    ("data", "flags", "note"),
    [
        ("a\nb\nA\n", {}, "letter case, and are different pages: 'a' and 'A'"),
        ('["a", "A"]', {}, "letter case"),
        (rows("{k},{t}", "key,value_size"), {}, "Sizes are ignored"),
        (rows("{k},{t}", "key,op_count"), {}, "'op_count' is ignored"),
        (rows("{t},{t}", "time,id"), {}, "No page is requested twice"),
        (rows("{half},/{k}", "page,url"), {}, "--page-column url reads it instead"),
        ("1,2\n3,4\n5,6,7\n", by("2"), "number of fields, first at line 3"),
        ("1 512\n", {"count_column": "2"}, "may be bytes"),
        (rows(COMMON).replace("GET /7.png HTTP/1.1", "-"), {}, "2 lines with no path"),
        (rows(COMMON).replace("GET /7.png", "POST /7"), {}, "including POST"),
        (rows(COMMON).replace("7.png", "7?a"), {}, "A query is part of the page"),
        (struct.pack(">12Q", *KEYS), {"format": "u32be"}, "may have 64 bits"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_what_is_left_out_is_said(read, data, flags, note):
    assert note in " ".join(read("t", data, **flags)[1].notes)
    assert not read("t", "a\nB\n")[1].notes


@pytest.mark.parametrize("compress", [bz2.compress, lambda data: lzma.compress(data, preset=0)])
def test_a_bomb_is_unpacked_a_piece_at_a_time(tmp_path, monkeypatch, compress):
    packed = compress(bytes(2**23))
    assert max(map(len, source.compression.decompressed(iter([packed]), "t"))) <= 2**20
    monkeypatch.setattr(limits, "MAX_STREAM_BYTES", 2**21)
    (tmp_path / "t").write_bytes(packed)
    with pytest.raises(CertifyError, match="limit of 2 MiB"):
        certify.opt(tmp_path / "t", k=2, format="u64le")


@pytest.mark.long
def test_the_trace_of_raw_keys_has_its_published_size(trace_file):
    options = Options(k=1, format="u64be")
    said = read_input(PAGING, trace_file("scarab-recs.trace.xz"), None, options)[1]
    assert (said.requests, said.pages) == (1_245_184, 258_368)


def test_a_word_in_any_part_of_a_key_is_refused(read):
    with pytest.raises(CertifyError, match="line 13: 'n/a' stands among"):
        read("t", rows("{half},{k}") + "n/a,5\n", page_column="1,2")


def test_a_weight_is_said_not_to_be_a_size(read):
    assert "not its size" in read("t.csv", "key,weight\na,200\nb,20\n")[1].notes[0]
    assert not read("t.csv", "key\na\nb\n")[1].notes


@pytest.mark.parametrize("mark", ["\t", ";"])
def test_one_line_with_a_comma_does_not_change_the_delimiter(mark):
    lines = [f"{n}{mark}Byron, Ada" for n in range(4)]
    assert likely_delimiter([*lines, "end, of file"]) == mark
