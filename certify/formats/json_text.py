"""Parses JSON that a user supplies: within limits, with unique keys and without rounding."""

import json
import re
from collections import Counter
from decimal import Decimal
from itertools import chain, islice
from typing import Any, NoReturn

import msgspec
import numpy as np

from certify.core.errors import CertifyError
from certify.core.exact import MAX_DIGITS, parse_exact
from certify.formats import limits
from certify.formats.decoding import marked_encoding

_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_WINDOW = 2**22


def parse_json(text: str | bytes, place: str) -> Any:
    """A number that a float would round comes back as a `Decimal`."""
    try:
        check_json_limits(text.encode() if isinstance(text, str) else text)
        text = text.removeprefix("\ufeff") if isinstance(text, str) else text.decode("utf-8-sig")
        value = json.loads(
            text, object_pairs_hook=unique_keys, parse_float=_decimal, parse_constant=_constant
        )
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(value, ensure_ascii=False, default=str).encode()
    except json.JSONDecodeError as error:
        at = f"line {error.lineno}, column {error.colno}"
        raise CertifyError(f"{place}, {at}: this is not JSON: {error.msg}") from None
    except UnicodeError:
        raise CertifyError(f"{place}: it holds text that is not valid Unicode") from None
    except _BadToken as error:
        found = re.search(error.pattern, str(text))
        line = f", line {found.string.count(chr(10), 0, found.end()) + 1}" if found else ""
        raise CertifyError(f"{place}{line}: {error}") from None
    except ValueError as error:
        raise CertifyError(f"{place}: {error}") from None
    return value


def is_json_lines(head: bytes, suffix: str) -> bool:
    """Whether a file that starts so has a JSON value on each line, and is not one document."""
    text = head.decode(marked_encoding(head) or "utf-8", "replace")
    lines = (found[0].strip() for found in re.finditer(r"[^\r\n]+", text))
    first, second = islice(
        chain((s for s in lines if s and not s.startswith(("#", "//"))), ["", ""]), 2
    )
    if not first.startswith(("{", "[")):
        return False
    try:
        value: Any = json.loads(first) if len(first) <= limits.MAX_LINE_LENGTH else None
    except (ValueError, RecursionError):
        return False
    if isinstance(value, dict) and not second:
        return suffix in (".jsonl", ".ndjson") and not value.keys() & {"requests", "problem"}
    # Lines such as [7] are ids.
    return second[:1] == first[0] and bool(value) and (first[0] == "{" or len(value) > 1)


def check_json_limits(data: bytes) -> None:
    """Refuse, before any of it is built, JSON that would take too much memory or time."""
    if len(data) > limits.MAX_DOCUMENT_BYTES:
        raise CertifyError(f"it holds more than the limit of {limits.MAX_DOCUMENT_BYTES >> 20} MiB")
    if data.count(b",") + data.count(b":") >= limits.MAX_JSON_VALUES:
        raise CertifyError(f"it holds more than the limit of {limits.MAX_JSON_VALUES:,} values")
    containers = data.count(b"[") + data.count(b"{")
    if containers > limits.MAX_JSON_CONTAINERS:
        most = limits.MAX_JSON_CONTAINERS
        raise CertifyError(f"it holds more than the limit of {most:,} lists and objects")
    if containers > limits.MAX_JSON_DEPTH and _too_deep(data):
        raise CertifyError(f"it nests deeper than the limit of {limits.MAX_JSON_DEPTH} levels")
    too_long = b"0" * (MAX_DIGITS + 1)
    for start in range(0, len(data), _WINDOW):
        if too_long in data[start : start + _WINDOW + MAX_DIGITS].translate(_DIGITS_AS_ZEROS):
            raise CertifyError(f"a number has more than the limit of {MAX_DIGITS:,} digits")


def _too_deep(data: bytes) -> bool:
    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _ALL_BUT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    depths = np.cumsum(2 * opens[: 2 * limits.MAX_JSON_CONTAINERS].view(np.int8) - 1, dtype="i4")
    return bool(depths.max(initial=0) > limits.MAX_JSON_DEPTH)


class _BadToken(ValueError):
    """The parser does not tell its hooks where they are, so the place is searched for."""

    def __init__(self, token: str, cause: str) -> None:
        super().__init__(cause)
        self.pattern = r"(?:^|[:,\[])\s*" + re.escape(token) + r"(?![\w.])"


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key[:40]!r} appears twice in one object; keep one")
    return found


def _decimal(text: str) -> float | Decimal:
    value = float(text)
    if msgspec.json.encode(value).decode() == text:  # the digits of `repr`, but sooner
        return value
    try:
        if "e" in text.lower():
            parse_exact(text)
    except CertifyError as error:
        raise _BadToken(text, str(error)) from None
    return value if Decimal(repr(value)) == Decimal(text) else Decimal(text)


def _constant(name: str) -> NoReturn:
    raise _BadToken(name, f"{name} is not a finite number")
