"""Reads paging instances: a text or binary trace, or JSON."""

import re
from contextlib import closing
from itertools import chain

from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.core.reading import Reading, case_notes
from certify.formats.decoding import decode, line_blocks, marked_encoding
from certify.formats.json_text import is_json_lines, parse_json
from certify.formats.source import place_of, read_chunks, suffix_of, whole_text
from certify.problems.instances import instance_fields, refuse_column_flags
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.reading import doubts, oracle_general, records, text_trace
from certify.problems.paging.reading.fields import cache_size, check_sizes, parse_paging

_WITH_COLUMNS = ("csv", "tsv", "fields", "time-id-size", "jsonl", "access-log")
_BINARY = ("oracleGeneral", "u32be", "u32le", "u64be", "u64le")
FORMATS = ("text", "lirs", *_WITH_COLUMNS, *_BINARY, "json")
_ALIASES = {"txt": "text", "ndjson": "jsonl", "common": "access-log", "combined": "access-log"}
# Narrower than JSON's grammar, since an id such as {A1-B2} or [::1] may start a text trace.
_JSON_START = re.compile(r"""\s*(\{\s*["'}]|\[\s*(["'{\[\]]|-?\d+\s*[,\]]))""")


def read_paging(path: str, options: Options, kind: type = PagingInstance) -> PagingInstance:
    """The file is read once, and no further than `options.limit` needs. A problem that the file
    names must suit instances of this `kind`."""
    place, form = place_of(path), _format(options)
    with closing(read_chunks(path)) as stream:
        head = next(stream)
        chunks = chain([head], stream)
        form = form or _recognised(head, path, options)
        if form and form not in _WITH_COLUMNS:
            refuse_column_flags(options, f"{place}: {form} has no columns to choose")
        if form == "json":
            data = parse_json(whole_text(chunks, place, options.encoding), place)
            data = {"requests": data} if isinstance(data, list) else data
            instance = parse_paging(instance_fields(data, kind, place), options, place)
            reading = Reading(format="json", column=None)
            _tell(options, reading, instance, len(set(instance.requests)))
            return instance
        k = cache_size(options, place)
        if form in _BINARY:
            notes = records.check_records(head, form, place)
            notes += [doubts.SIZES_IGNORED] * (form == "oracleGeneral")
            notes += ["--encoding is unused, since this is not text."] * bool(options.encoding)
            pages = records.read_requests(chunks, form, place, options.limit)
            trace = text_trace.Trace(pages, None, Reading(format=form, column=None, notes=notes))
        else:
            blocks = line_blocks(decode(chunks, place, options.encoding), place)
            trace = text_trace.read_requests(blocks, path, form, options)
    check_sizes(trace.weights or [], place)
    requests, names = trace.pages
    instance = PagingInstance(
        k=k,
        weights=trace.weights or [1] * len(names),
        requests=requests,
        names=names,
        cost=options.cost or "fetch",
    )
    _tell(options, trace.reading, instance, len(names))
    return instance


def _tell(options: Options, reading: Reading, instance: PagingInstance, pages: int) -> None:
    if options.on_read:
        reading.requests, reading.pages = len(instance.requests), pages
        reading.notes = [*reading.notes, *case_notes(instance.names or ())]
        options.on_read(reading)


def _format(options: Options) -> str | None:
    if options.format is None:
        return None
    known = {name.lower(): name for name in FORMATS} | _ALIASES
    if options.format.lower() not in known:
        raise CertifyError(f"--format must be one of {', '.join(FORMATS)}, not {options.format!r}")
    return known[options.format.lower()]


def _recognised(head: bytes, path: str, options: Options) -> str | None:
    """The format, if it is binary or JSON."""
    if oracle_general.is_named(path):
        return "oracleGeneral"
    if not (options.encoding or marked_encoding(head)):
        zeros = 0 in head[:240]
        if zeros and oracle_general.is_plausible(head):
            return "oracleGeneral"
        if records.is_binary(head) or (zeros and suffix_of(path) == ".bin"):
            raise CertifyError(
                f"{place_of(path)}: this is not text, and does not look like oracleGeneral "
                "records. If it is nothing but keys of 32 or 64 bits, say which with --format "
                f"{'|'.join(records.RAW_KEYS)}. If it is text, give its --encoding. Otherwise "
                "convert it to one id a line"
            )
    if is_json_lines(head, suffix_of(path)):
        return "jsonl"
    start = head[:4096].decode(marked_encoding(head) or "ascii", "replace")
    return "json" if suffix_of(path) == ".json" or _JSON_START.match(start) else None
