"""JSON as it goes over the wire: compact, ASCII, and safe to read from anyone."""

import json
from typing import Any, NoReturn, TypeAlias

Json: TypeAlias = Any


def refuse_constant(name: str) -> NoReturn:
    """Python's parser takes `NaN` and `Infinity` unless it is given this."""
    raise ValueError(f"{name} is not JSON")


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode
_decode = json.JSONDecoder(parse_constant=refuse_constant).decode


def dumps(value: Json) -> str:
    """The shortest ASCII text of `value`."""
    return _encode(value)


def loads(text: str | bytes) -> Json:
    """Parse JSON, given as text or as UTF-8. Whatever is wrong with it raises ValueError."""
    try:
        return _decode(text if isinstance(text, str) else text.decode())
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
