"""Exports a witness as a text trace, one numeric id a line, for any cache simulator.

Ids that are whole numbers of up to 64 bits are kept, and otherwise the pages are numbered from 1. A
witness with no cycle is written once, and a length can only shorten it.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from certify.core.errors import CertifyError
from certify.core.reading import counted
from certify.core.results import Witness
from certify.formats import limits
from certify.reports.exhibit import Exhibit

USUAL_LENGTH = 10_000  # requests of a witness that repeats
_ID = re.compile(r"0|[1-9][0-9]{0,19}")


class Exported(NamedTuple):
    text: str
    note: str  # what the file holds, and how to replay it


def render_trace(
    witness: Witness | None, exhibit: Exhibit | None, problem: str, length: int | None, place: str
) -> Exported:
    """`witness` is the one that the verifier found. With none, it is the run of `exhibit`."""
    if exhibit and witness is None:
        witness = Witness(list(exhibit.requests), [])
    if witness is None or not (witness.prefix or witness.cycle):
        raise CertifyError(f"--trace: {place} holds no witness")
    requests = [*witness.prefix, *witness.cycle]
    if "paging" not in problem or not all(type(each) in (int, str) for each in requests):
        raise CertifyError(f"--trace: the requests of {place} are not pages; use --latex or --out")
    lines, renumbered = _lines(requests)
    start, lap = len(witness.prefix), len(witness.cycle)
    wanted = length or (max(USUAL_LENGTH, len(lines)) if lap else start)
    total = wanted if lap else min(wanted, start)
    text = "".join(lines[: min(start, total)])
    notes = [f"The trace has {counted(total, 'request')}"]
    if lap and total >= len(lines):
        laps, rest = divmod(total - start, lap)
        text += "".join(lines[start:]) * laps + "".join(lines[start : start + rest])
        notes[0] += f": {start:,} to begin with, then" if start else ":"
        notes[0] += f" the same {lap:,} over and over."
    else:
        text += "".join(lines[start:total])
        notes[0] += "."
    if total < len(lines):
        notes.append(f"It stops short of the witness, which needs --length {len(lines)}.")
    elif total < wanted:
        notes.append("This witness has no cycle to repeat, so --length cannot extend it.")
    notes += ["The pages are numbered from 1 in the order of their first requests."] * renumbered
    return Exported(text, "\n".join([*notes, *_setting(exhibit)]))


def check_length(trace: object, length: int | None) -> None:
    if length is not None and trace is None:
        raise CertifyError("--length is the length of an exported trace; add --trace FILE")
    if (length or 0) > limits.MAX_LINES:
        raise CertifyError(f"--length must be at most {limits.MAX_LINES:,}")


def _lines(requests: Sequence[Any]) -> tuple[list[str], bool]:
    """Ids that fit 64 bits are kept, since a policy may depend on them, as one with sets does."""
    names = dict.fromkeys(map(str, requests))
    kept = all(_ID.fullmatch(name) and int(name) < 2**64 for name in names)
    line = {name: f"{name if kept else number}\n" for number, name in enumerate(names, 1)}
    return [line[str(each)] for each in requests], not kept


def _setting(exhibit: Exhibit | None) -> list[str]:
    instance = exhibit and exhibit.run.instance
    if (k := getattr(instance, "k", None)) is None:
        return []
    notes = [f"Replay it in an empty cache of {counted(k, 'page')}, each of size 1."]
    if len(set(getattr(instance, "weights", ()))) > 1:
        notes.append("The pages' weights are not in the file; the page from --out shows them.")
    return notes
