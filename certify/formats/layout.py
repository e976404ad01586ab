"""Finds a table's header and delimiter in its first lines."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from certify.core.errors import CertifyError
from certify.formats.decoding import Block

SPACES = " "  # as a delimiter: any run of white space, with no quoting
DELIMITERS = (",", "\t", ";", "|", SPACES)
HEADER_WITHIN = 100  # lines
SAMPLE_LINES = 1000

_NUMBER = re.compile(r"[+-]?\.?\d[\d.,/]*([eE][+-]?\d+)?")
_COMMENT = re.compile(r"\s*#+(\s|$)")
_ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)')
_PLAIN_COMMA = re.compile(r"(?<!\d),|,(?!\d)")  # not a decimal one


class Layout(NamedTuple):
    """The rows start at line `start`. A table with no header has an empty `header`."""

    delimiter: str
    columns: list[str]
    start: int
    header: Sequence[str] = ()


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_comment(line: str) -> bool:
    """`# text` is a comment, but `#text` could be an id."""
    return _COMMENT.match(line) is not None


def column_name(cell: str) -> str:
    """`Page ID` and `Weight (ms)` become `page_id` and `weight`."""
    name = unicodedata.normalize("NFKC", cell[:200]).casefold().lstrip("# ")
    name = re.sub(r"(?<=.)[(\[][^(\[]*[)\]]$", "", name)
    return re.sub(r"[\s_-]+", "_", name.strip())


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, less any empty ones at its end."""
    if delimiter == SPACES:
        return line.split()
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def content(block: Block, start: int = 0) -> Iterator[tuple[int, str]]:
    """The sample's numbered lines from `start` on, less comments and blank rows."""
    skipped = max(start - block.first, 0)
    lines = block.lines[skipped : skipped + SAMPLE_LINES]
    for number, line in enumerate(lines, block.first + skipped):
        if line.strip(' \t\xa0,;"') and not is_comment(line):
            yield number, line


def find_header(
    block: Block,
    accepts: Callable[[list[str]], bool],
    known: Collection[str],
    *,
    named: bool,
    delimiters: Sequence[str] = DELIMITERS,
) -> Layout | None:
    """The likeliest line whose columns `accepts`: the one with the most `known` names.

    Prose can pass for names between spaces, so those must all be known, unless the user has
    `named` the column to look for.
    """
    best: tuple[tuple[int, ...], Layout] | None = None
    for number, line in enumerate(block.lines[:HEADER_WITHIN], block.first):
        commented = is_comment(line)
        for delimiter in delimiters:
            cells = split(line.lstrip("# \t") if commented else line, delimiter)
            columns = [column_name(cell) for cell in cells]
            if not accepts(columns) or any(map(is_number, cells)):
                continue
            score = sum(name in known for name in set(columns))
            below = next(content(block, number + 1), (0, ""))[1]
            fits = len(split(below, delimiter)) == len(columns)
            if delimiter == SPACES and score < len(columns) and (commented or not named):
                continue
            if (commented or delimiter == SPACES) and not (fits and len(columns) > 1):
                continue
            rank = (not commented, score, fits, delimiter != SPACES)
            if best is None or rank > best[0]:
                best = rank, Layout(delimiter, columns, number + 1, cells)
    return best[1] if best else None


def row_above(block: Block, layout: Layout) -> int | None:
    """The line just above the header, if it has the shape of the rows below."""
    number = layout.start - 2
    above = next(content(block, number), None)
    below = next(content(block, layout.start), None)
    if not above or not below or above[0] != number:
        return None
    upper, lower = (list(map(is_number, split(s, layout.delimiter))) for _, s in (above, below))
    return number if upper == lower else None


def refuse_rows_above(block: Block, layout: Layout, place: str) -> None:
    """What stands above the header is skipped, so it must not be data."""
    if number := row_above(block, layout):
        raise CertifyError(
            f"{place}, line {number}: this looks like a row, but the header is on the next line; "
            "start it with '# ' if it is a title, or put the header first"
        )


def likely_delimiter(lines: Sequence[str]) -> str | None:
    """The delimiter that most lines have. Spaces count only beside a number or on a lone line."""
    for delimiter in ("\t", ";", ",", "|", SPACES):
        if delimiter in "\t;" and _is_text_between_commas(delimiter, lines):
            continue
        rows = [cells for line in lines if len(cells := split(line, delimiter)) > 1]
        if delimiter == SPACES and len(lines) > 1:
            rows = [cells for cells in rows if any(map(is_number, cells))]
        if 2 * len(rows) > len(lines):
            return delimiter
    return None


def _is_text_between_commas(mark: str, lines: Sequence[str]) -> bool:
    """As is the semicolon in a user agent: most lines have a comma, but no such mark outside
    quotes and brackets."""
    bare = [_ENCLOSED.sub("_", line) for line in lines]
    return 2 * sum(mark not in s and bool(_PLAIN_COMMA.search(s)) for s in bare) > len(bare)
