"""JSON as it goes over the wire: compact, ASCII, and safe to read from anyone."""

import json
from itertools import islice
from typing import Any, NoReturn, TypeAlias

Json: TypeAlias = Any

_PIECE = 64


def refuse_constant(name: str) -> NoReturn:
    """Python's parser takes `NaN` and `Infinity` unless it is given this."""
    raise ValueError(f"{name} is not JSON")


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode
_decode = json.JSONDecoder(parse_constant=refuse_constant).decode


def dumps(value: Json) -> str:
    """The shortest ASCII text of `value`."""
    return _encode(value)


def dumps_large(value: Json, levels: int = 3) -> str:
    """`dumps` in many short calls. A single long one would keep other threads from running."""
    if not levels or not isinstance(value, dict | list):
        return _encode(value)
    if len(value) > _PIECE:
        items = iter(value.items() if isinstance(value, dict) else value)
        kind = dict if isinstance(value, dict) else list
        slices = iter(lambda: kind(islice(items, _PIECE)), kind())
        pieces = (_encode(part)[1:-1] for part in slices)
    elif isinstance(value, dict):
        pieces = (_key(key) + dumps_large(item, levels - 1) for key, item in value.items())
    else:
        pieces = (dumps_large(item, levels - 1) for item in value)
    return ("{%s}" if isinstance(value, dict) else "[%s]") % ",".join(pieces)


def _key(key: object) -> str:
    return _encode({key: 0})[1:-2]


def loads(text: str | bytes) -> Json:
    """Parse JSON, given as text or as UTF-8. Whatever is wrong with it raises ValueError."""
    try:
        return _decode(text if isinstance(text, str) else text.decode())
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
