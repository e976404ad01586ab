"""Decides, from its first lines, how a text trace is laid out and where its pages are.

`lirs` is known by a `*` among numbers, and `time-id-size` by times that never fall and whole sizes.
`#text` is an id, except at the top of a file of numbers. Titles, comments and blank rows may stand
above a header. With no header the first row is a request, unless it has only words, and stands
above a column of numbers or has a usual name such as `path`.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.formats import layout as layouts
from certify.formats.access_log import AccessLog, is_access_log
from certify.formats.decoding import Block
from certify.formats.json_lines import JsonLines
from certify.formats.layout import SPACES, Layout, column_name, is_number, split
from certify.formats.source import place_of, suffix_of
from certify.formats.table import Rows, RowSource
from certify.problems.paging.reading import columns, doubts
from certify.problems.paging.reading.columns import PAGE_NAMES, WEIGHT_NAMES, Columns
from certify.problems.paging.reading.doubts import AS_TEXT, Guess

_KNOWN = PAGE_NAMES | WEIGHT_NAMES | {"time", "timestamp", "size", "obj_size", "op", "version"}
_FORMATS = {"\t": "tsv", SPACES: "fields"}  # any other delimiter makes it csv

Lines = Sequence[tuple[int, str]]  # each with its number


class TraceTable(NamedTuple):
    rows: RowSource
    columns: Columns
    format: str  # what --format calls it
    guess: Guess | None = None


def find_layout(
    head: Block, rest: Iterable[Block], path: str, form: str | None, options: Options
) -> TraceTable | int:
    """The trace's table, or, if each line is one id, the number of the first such line."""
    place, named = place_of(path), columns.named_in(options)
    where = f"{place}, line {next(layouts.content(head), (1, ''))[0]}"
    if form in ("text", "lirs"):
        return head.first
    if form == "jsonl":
        records = JsonLines(head, rest, path, [*named, *PAGE_NAMES, *WEIGHT_NAMES])
        return _by_names(records, "jsonl", options, where)
    if form == "access-log" or (form is None and is_access_log(head)):
        if options.page_column is None or named:
            log = AccessLog(head, rest, path)
            page = options.page_column or "host," * ("host" in log.columns) + "path"
            return _by_names(log, "access-log", replace(options, page_column=page), where)
        form = "fields"
    declared = form in ("csv", "tsv") or (form is None and suffix_of(path) in (".csv", ".tsv"))
    flagged = options.page_column is not None or options.count_column is not None
    layout = _header(head, options, spaced=form == "fields")
    if layout and (declared or flagged or _heads_a_list(head, layout, place)):
        layouts.refuse_rows_above(head, layout, place)
        shape = _FORMATS.get(layout.delimiter, "csv")
        where = f"{place}, line {layout.start - 1}"
        return _by_names(Rows(head, rest, layout, path), shape, options, where)
    rows = _without_preface(list(layouts.content(head)))
    if not rows:
        return head.first
    (start, top), lines = rows[0], [line for _, line in rows]
    where = f"{place}, line {start}"
    delimiter = SPACES if form == "fields" else layouts.likely_delimiter(lines)
    if flagged:
        delimiter = _delimiter_for(lines, delimiter, options, where, sure=declared or bool(form))
        layout, chosen = _by_position(rows, delimiter, options, path, where)
        table = Rows(head, rest, layout, path)
        table.ragged = not chosen.weight
        return TraceTable(table, chosen, _FORMATS.get(delimiter, "csv"))
    if form == "time-id-size" or (
        form != "fields" and delimiter in (SPACES, "\t") and _is_time_id_size(lines, path, where)
    ):
        table = Rows(head, rest, Layout(SPACES, ["time", "id", "size"], start), path)
        return TraceTable(table, Columns(["id"]), "time-id-size")
    if delimiter or (declared and not is_number(top.strip(' "'))):
        raise _unchosen(split(top, delimiter or ","), path, where)
    if declared:
        table = Rows(head, rest, Layout(",", ["1"], start), path)
        return TraceTable(table, Columns(["1"]), "csv")
    if _looks_like_a_title(rows):
        raise CertifyError(
            f"{where}: {top.strip()[:80]!r} could be a title or an id; "
            f"start it with '# ' if it is a title, or use {AS_TEXT}"
        )
    return start


def _header(head: Block, options: Options, *, spaced: bool) -> Layout | None:
    """The line with the columns that the flags name, or else with a usual name for the page."""
    named, whole = set(columns.named_in(options)), column_name(options.page_column or "page")
    flagged = options.page_column is not None or options.count_column is not None

    def accepts(names: list[str]) -> bool:
        if not named:
            return not (PAGE_NAMES | columns.KEY_NAMES).isdisjoint(names)
        return named.issubset(names) or ("," in whole and whole in names)

    delimiters = [SPACES] if spaced else layouts.DELIMITERS
    return layouts.find_header(
        head, accepts, _KNOWN | named, named=flagged or spaced, delimiters=delimiters
    )


def _by_names(rows: RowSource, shape: str, options: Options, where: str) -> TraceTable:
    chosen = columns.choose(rows.columns, options, None if options.format else shape, where)
    if options.page_column is None:
        guess = Guess(rows, chosen.page[0], where)
        guess.refuse_if_doubtful()
        return TraceTable(rows, chosen, shape, guess)
    if isinstance(rows, Rows):
        rows.ragged = not chosen.weight
    return TraceTable(rows, chosen, shape)


def _unchosen(first: Sequence[str], path: str, where: str) -> CertifyError:
    usual = {
        ".lis": "; a trace of ARC's needs --page-column 1 --count-column 2",
        ".spc": "; an SPC trace needs --page-column 1,2, for the volume and the block",
    }
    return CertifyError(
        f"{where}: cannot tell which column holds the page; choose with --page-column among "
        f"{doubts.numbered(first)}, or use {AS_TEXT}{usual.get(suffix_of(path), '')}"
    )


def _heads_a_list(head: Block, layout: Layout, place: str) -> bool:
    """Whether the line is a header, and not a word such as `key` in a list of words."""
    below = [line.strip(' "') for _, line in layouts.content(head, layout.start)]
    if len(layout.columns) > 1:
        return True
    if layouts.row_above(head, layout) or layout.header[0] in below:
        return False
    at_top = next(layouts.content(head))[0] == layout.start - 1
    if all(map(is_number, below)) or (at_top and layout.columns[0].startswith("page")):
        return True
    raise CertifyError(
        f"{place}, line {layout.start - 1}: {layout.header[0]!r} could be a header or an id; "
        f"name it with --page-column if it is a header, or use {AS_TEXT}"
    )


def _without_preface(rows: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Above lines that start with digits, a line such as `#text` or `// text` is a comment."""
    marked = len(list(takewhile(lambda row: row[1].lstrip().startswith(("#", "//", "%")), rows)))
    rest = rows[marked:]
    return rest if rest and all(line.lstrip()[:1] in "*0123456789" for _, line in rest) else rows


def _delimiter_for(
    lines: Sequence[str], likely: str | None, options: Options, where: str, *, sure: bool
) -> str:
    """What separates the fields that the flags number. Fields between spaces may hold commas."""
    if sure or likely in (SPACES, "\t"):
        spaced = likely is None and _last_position(options) > 1
        return SPACES if spaced else likely or ","
    words = [line.split() for line in lines]
    if 2 * sum(len(row) > 1 for row in words) <= len(lines):
        return likely or ","
    last = _last_position(options)
    if likely is None or last > max(len(split(line, likely)) for line in lines):
        return SPACES
    cells = [split(line, likely) for line in lines]
    spaced = 2 * sum(" " in "".join(row[last - 1 : last]) for row in cells) > len(lines)
    more = all(len(a) > len(b) for a, b in zip(words, cells, strict=True))
    padded = all(line.count(likely) == line.count(likely + " ") for line in lines)
    if not padded and ((spaced and more) or doubts.are_operations([row[0] for row in words])):
        raise CertifyError(
            f"{where}: the fields of {lines[0].strip()[:80]!r} could end at {likely!r} or at "
            "spaces; use --format csv for the first, or --format fields for the second"
        )
    return likely


def _last_position(options: Options) -> int:
    given = f"{options.page_column},{options.count_column}".split(",")
    return max(columns.position(each) or 1 for each in given)


def _by_position(
    rows: Lines, delimiter: str, options: Options, path: str, where: str
) -> tuple[Layout, Columns]:
    """A table with no column of a known name."""
    start, top = rows[0]
    first, *below = (split(line, delimiter) for _, line in rows)
    if named := columns.named_in(options):
        missing = next((n for n in named if n not in map(column_name, first)), named[0])
        raise CertifyError(
            f"{where}: there is no column called {missing!r} in {top.strip()[:80]!r}; "
            "give a name from the header, or a number"
        )
    widths = Counter(map(len, below or [first]))
    width = widths.most_common(1)[0][0]
    if options.page_column is None:
        if options.count_column != "2" or (width > 2 and suffix_of(path) != ".lis"):
            raise _unchosen(first, path, where)
        options = replace(options, page_column="1")
    headed = _is_header(first, below)
    if not headed and len(first) != width and len(widths) == 1 and _stands_apart(first, below):
        raise CertifyError(
            f"{where}: {top.strip()[:80]!r} could be a title or a row; start it with '# ' if "
            "it is a title, or give it as many fields as the other rows"
        )
    width = max(width, min(_last_position(options), max(len(first), *widths)), len(first) * headed)
    layout = Layout(delimiter, [str(i + 1) for i in range(width)], start + headed)
    chosen = columns.choose(layout.columns, options, None, where)
    names = [column_name(cell) for cell in first] if headed else []
    weight = next((str(i) for i, name in enumerate(names, 1) if name in WEIGHT_NAMES), None)
    return layout, chosen._replace(weight=None if chosen.blocks else weight)


def _is_header(first: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Words above a column of numbers, or a column's usual name that is not among its cells."""
    if any(map(is_number, first)):
        return False
    usual = _KNOWN | columns.OTHER_PAGE_NAMES | {"operation", "verb", "method", "command"}
    return any(
        all(map(is_number, column))
        or (len(first) > 1 and column_name(name) in usual and name not in column)
        for name, column in zip(first, zip(*below, strict=False), strict=False)
    )


def _stands_apart(first: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a first line shares neither a cell with the rows, nor a column of numbers."""
    return not doubts.are_operations(first[:1]) and not any(
        cell in column or (is_number(cell) and is_number(column[0]) and not i)
        for i, (cell, column) in enumerate(zip(first, zip(*below, strict=True), strict=False))
    )


def _is_time_id_size(lines: Sequence[str], path: str, where: str) -> bool:
    """Whether the full rows have times that never fall, and sizes. Others are reported later."""
    rows = [cells for cells in map(str.split, lines) if len(cells) == 3]
    shape = re.compile(r"\d+(\.\d+)? \d{1,30}", re.ASCII)
    if len(rows) < 2 or 2 * len(rows) <= len(lines) or suffix_of(path) == ".lis":
        return False
    if not all(shape.fullmatch(f"{row[0]} {row[2]}") for row in rows):
        return False
    if any(float(a[0]) > float(b[0]) for a, b in pairwise(rows)):
        return False
    if doubt := doubts.against_time_id_size(rows):
        raise CertifyError(
            f"{where}: this could be a time, an id and a size, but column 2 {doubt}; choose "
            f"with --page-column among {doubts.numbered(rows[0])}"
        )
    return True


def _looks_like_a_title(rows: Lines) -> bool:
    """Whether the first line stands apart: it alone has several words, or starts with `#`."""
    (start, top), rest = rows[0], rows[1:]
    if not rest or (len(rest) < 20 and rest[0][0] == start + 1):
        return False
    if top.startswith("#") and not any(line.startswith("#") for _, line in rest):
        return True
    return len(top.split()) > 1 and all(len(line.split()) == 1 for _, line in rest)
