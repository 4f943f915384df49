"""Paging for the GSP's lists. A cursor names the last entry, so every page is equally quick."""

import base64
from collections.abc import Callable, Mapping, Sequence

from gsp import Json, RpcError
from gsp.jsontext import dumps, loads
from gsp.rpc_errors import INVALID_PARAMS

DEFAULT_PAGE = 50
LONGEST_PAGE = 1000


def _read_limit(limit: int) -> int:
    if not 1 <= limit <= LONGEST_PAGE:
        raise RpcError(INVALID_PARAMS, f"limit must be from 1 to {LONGEST_PAGE}")
    return limit


def _read_cursor(cursor: str, *kinds: type) -> list[Json]:
    try:
        values = loads(base64.urlsafe_b64decode(cursor))
        if isinstance(values, list) and tuple(map(type, values)) == kinds:
            return [_storable(value) for value in values]
    except (ValueError, OverflowError):
        pass
    raise RpcError(INVALID_PARAMS, "after must be the `next` of an earlier page")


def _storable(value: int | str) -> int | str:
    """Raises for what SQLite would: a number past 64 bits, or a lone surrogate."""
    _ = value.encode() if isinstance(value, str) else value.to_bytes(7, signed=True)
    return value


def _page(field: str, entries: list[Json], limit: int, cursor_fields: Sequence[str]) -> Json:
    """`entries` has one more than `limit` if there is another page."""
    cursor = None
    if len(entries) > limit:
        position = [entries[limit - 1][name] for name in cursor_fields]
        cursor = base64.urlsafe_b64encode(dumps(position).encode()).decode()
    return {field: entries[:limit], "next": cursor}


def paged(
    field: str,
    start: Mapping[str, int | str],
    read: Callable[..., list[Json]],
    limit: int | None,
    after: str | None,
) -> Json:
    """One page of a query's list, as `{field: entries, "next": cursor}`.

    `start` names the fields that order the entries, with values that precede them all.
    `read(*values, count)` gives the first `count` entries that follow such values.
    """
    limit = _read_limit(DEFAULT_PAGE if limit is None else limit)
    values = start.values() if after is None else _read_cursor(after, *map(type, start.values()))
    return _page(field, read(*values, limit + 1), limit, cursor_fields=list(start))
