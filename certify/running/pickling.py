"""Pickles for certify's own processes, which lose nothing that a result or a certificate shows."""

import io
import pickle
from typing import Any

from msgspec import Struct

from certify.core.run import high_precision


def pickled(value: object) -> bytes:
    _Exact(data := io.BytesIO()).dump(value)
    return data.getvalue()


class _Exact(pickle.Pickler):
    """Pickle refuses Arb's balls, and rounds numbers of high precision to 53 bits. It also makes
    a new string of a field's default, which msgspec then does not omit."""

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, Struct):
            names = value.__struct_fields__
            defaults = dict(zip(reversed(names), reversed(kind.__struct_defaults__), strict=False))
            fields = {name: getattr(value, name) for name in names}
            return _built, (
                kind,
                {n: v for n, v in fields.items() if v is not defaults.get(n, ...)},
            )
        if kind.__name__ == "mpf" and kind is high_precision().mpf:
            return _precise, (value._mpf_,)
        if kind.__name__ == "arb":
            # Arb rounds a radius up to 30 bits, at times even one that fits, so it gets less.
            digits, exponent = value.rad().man_exp()
            parts = value.mid().man_exp(), (max((digits << 32) - 1, 0), exponent - 32)
            if kind(*parts).rad() == value.rad():
                return kind, parts
        return NotImplemented


def _built(kind: type[Struct], fields: dict[str, object]) -> Struct:
    return kind(**fields)


def _precise(parts: object) -> object:
    return high_precision().make_mpf(parts)
