"""Reads the requests and weights of a text trace, a block at a time.

Unless the format is given, it refuses likely damage: a few words among numbers, an id that a
spreadsheet has rounded, or a last row labelled `Total`. With a chosen page column and no weights,
rows may differ in their number of fields. Fields between spaces have no quoting.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.core.problem import Options
from certify.core.reading import Reading, counted
from certify.formats.decoding import Block
from certify.formats.layout import SPACES, content, is_comment
from certify.formats.source import place_of
from certify.formats.table import Batch, Rows, RowSource
from certify.problems.paging.reading import doubts
from certify.problems.paging.reading.columns import joined
from certify.problems.paging.reading.numbering import Numbered, Numbering
from certify.problems.paging.reading.ranges import add_ranges
from certify.problems.paging.reading.trace_layout import TraceTable, find_layout

_NUMERAL = re.compile(r"[+-]?(0x)?[0-9a-f]+", re.IGNORECASE)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")  # a long id, as a spreadsheet saves it
# So few words among so many numbers are taken for damage.
_FEW_WORDS, _NUMBERS_PER_WORD = 3, 5
_MANY = 10  # requests, among which some page is expected twice


class Trace(NamedTuple):
    pages: Numbered
    weights: list[Exact] | None
    reading: Reading


def read_requests(blocks: Iterator[Block], path: str, form: str | None, options: Options) -> Trace:
    head, place = next(blocks, Block(1, "")), place_of(path)
    found = find_layout(head, blocks, path, form, options)
    if isinstance(found, int):
        return _read_list(head.from_line(found), blocks, place, form, options.limit)
    return _read_table(found, place, options)


def _read_table(table: TraceTable, place: str, options: Options) -> Trace:
    rows, (page, count, weight), limit = table.rows, table.columns, options.limit
    pages, weights = Numbering(place), _Weights(rows, weight) if weight else None
    # JSON Lines and logs have no titles, and no spreadsheet has been through them.
    guessed = table.format if isinstance(rows, Rows) and not options.format else None
    strays, notes = [_Strays(place, guessed) for _ in page], []
    wanted = [*page, *filter(None, [count, weight])]
    batches = _whole_keys(rows, rows.batches(wanted, None if count else limit), strays)
    if count:
        notes += add_ranges(rows, batches, pages, limit)
    else:
        for lines, cells in batches:
            ids = joined(cells[: len(page)])
            pages.add(ids)
            if weights:
                weights.add(lines, ids, cells[-1])
    if guessed and isinstance(rows, Rows):
        rows.refuse_totals(f"remove it, or use --format {guessed} to take it as a request")
    numbered = pages.finish()
    names = numbered.names
    for i, each in enumerate(strays):
        each.refuse(names if len(page) == 1 else (name.split(",")[i] for name in names))
    if table.guess and not count:
        table.guess.refuse_if_unrepeated(len(numbered.requests), len(names))
    if len(rows.columns) > 1 and not count and len(numbered.requests) == len(names) >= _MANY:
        notes.append("No page is requested twice, so this column may not be the page.")
    notes += [*rows.notes(), *doubts.ignored(rows, table.columns)]
    notes += ["A miss costs the page's weight, which is not its size."] * bool(weights)
    column = "2" if table.format == "time-id-size" else ",".join(page)
    reading = Reading(format=table.format, column=column, notes=notes)
    return Trace(numbered, list(weights.of.values()) if weights else None, reading)


def _whole_keys(
    rows: RowSource, batches: Iterable[Batch], strays: "list[_Strays]"
) -> Iterator[Batch]:
    """The batches, if no part of an id is missing. The parts come first, each with `strays`."""
    for batch in batches:
        for cells, each in zip(batch.columns, strays, strict=False):
            each.note(batch.lines, cells)
            if "" in cells:
                raise rows.error(batch.lines[cells.index("")], "the page is empty")
            if rows.delimiter == SPACES and '"' in "".join(cells):
                for line, cell in zip(batch.lines, cells, strict=True):
                    if cell.startswith('"') and cell.count('"') == 1:
                        cause = f"{cell[:80]!r} is part of a quoted field that has spaces"
                        raise rows.error(line, f"{cause}; separate the fields by tabs or commas")
        yield batch


def _read_list(
    head: Block, rest: Iterable[Block], place: str, form: str | None, limit: int | None
) -> Trace:
    """One id a line. Among numbers, a line `*` is a checkpoint of a LIRS trace."""
    pages, strays, stars = Numbering(place), _Strays(place, None if form else "text"), 0
    first = {line.strip() for _, line in content(head)} - {"*"}
    lirs = form == "lirs" or (not form and 2 * sum(map(str.isdigit, first)) > len(first))
    comments = form != "text"
    for block in chain([head], rest):
        room = None if limit is None else limit - len(pages)
        fits = room is None or block.text.count("\n") <= room
        if not (fits and pages.add_lines(block.text)):
            ids = list(map(str.strip, block.lines))
            lines: Sequence[int] = range(block.first, block.first + len(ids))
            if "" in ids or (comments and "#" in block.text) or (lirs and "*" in ids):
                skipped = ("", "*") if lirs else ("",)
                kept = [
                    i
                    for i, text in enumerate(ids)
                    if text not in skipped and not (comments and "#" in text and is_comment(text))
                ][:room]
                stars += lirs * ids[: kept[-1] if len(kept) == room else None].count("*")
                lines, ids = [lines[i] for i in kept], [ids[i] for i in kept]
            strays.note(lines[:room], ids[:room])
            pages.add(ids[:room])
        if len(pages) == limit:
            break
    numbered = pages.finish()
    strays.refuse(numbered.names)
    if form is None:
        doubts.refuse_lines_of_fields(numbered.names, f"{place}, line {head.first}")
    notes = [f"Skipped {counted(stars, 'line')} of '*', which marks a checkpoint."] * bool(stars)
    reading = Reading(format=form or ("lirs" if stars else "text"), column=None, notes=notes)
    return Trace(numbered, None, reading)


class _Strays:
    """Looks for ids that are not ids, unless the user gave the format. `guessed_format` is then
    the way to insist."""

    def __init__(self, place: str, guessed_format: str | None) -> None:
        self.place, self.guessed_format = place, guessed_format
        self._words: dict[str, int] = {}  # the first few ids that are not numerals, by line

    def note(self, lines: Sequence[int], ids: list[str]) -> None:
        if not self.guessed_format or ((text := "".join(ids)).isdigit() and text.isascii()):
            return
        exponents = "E+" in text
        for line, name in zip(lines, ids, strict=True):
            if exponents and _ROUNDED.fullmatch(name):
                raise self._doubt(line, f"{name!r} looks like an id that a spreadsheet rounded")
            if len(self._words) <= _FEW_WORDS and not _NUMERAL.fullmatch(name):
                self._words.setdefault(name, line)
            elif len(self._words) > _FEW_WORDS and not exponents:
                return

    def refuse(self, names: Iterable[str]) -> None:
        words = len(self._words)
        if 0 < words <= _FEW_WORDS and sum(map(str.isdigit, names)) >= _NUMBERS_PER_WORD * words:
            name, line = next(iter(self._words.items()))
            raise self._doubt(line, f"{name[:80]!r} stands among ids that are numbers")

    def _doubt(self, line: int, cause: str) -> CertifyError:
        return CertifyError(
            f"{self.place}, line {line}: {cause}; "
            f"mend it, or use --format {self.guessed_format} to take ids as they are"
        )


class _Weights:
    """Each page's weight, in the order in which the pages first appear."""

    def __init__(self, rows: RowSource, column: str) -> None:
        self.rows, self.column = rows, column
        self.of: dict[str, Exact] = {}

    def add(self, lines: Sequence[int], ids: list[str], cells: list[str]) -> None:
        parsed: dict[str, Exact] = {}
        remember = self.of.setdefault
        for line, name, cell in zip(lines, ids, cells, strict=True):
            if (weight := parsed.get(cell)) is None:
                weight = parsed[cell] = self.rows.number(line, {self.column: cell}, self.column)
                if weight < 0:
                    raise self.rows.error(line, f"page {name[:80]!r} has a negative weight, {cell}")
            if remember(name, weight) != weight:
                raise self.rows.error(
                    line,
                    f"page {name[:80]!r} has weight {cell[:40]} here, but {self.of[name]} on an "
                    "earlier line; a page has one weight",
                )
