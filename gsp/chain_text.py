"""Names and move strings that reach past Unicode, as ordinary strings.

Xaya Core's UTF-8 goes up to U+1FFFFF, while Python, SQLite's bindings and JSON stop at U+10FFFF.
Such a character is held as a mark and the character 0x100000 below it, and the mark itself is
doubled. So different bytes are different strings, and a game can store and compare any of them.
"""

import re

MARK = "\ufdef"
"""A noncharacter: Unicode keeps it for a program's own use."""

_MARK_BYTES = MARK.encode()
# In the first of a character's four bytes, this is what adds 0x100000.
_BEYOND = 4
_TO_MARK = re.compile(rb"%b|(?:\xf4[\x90-\xbf]|[\xf5-\xf7][\x80-\xbf])[\x80-\xbf]{2}" % _MARK_BYTES)
_MARKED = re.compile(rb"%b(%b|[\xf0-\xf3])" % (_MARK_BYTES, _MARK_BYTES))
_ESCAPE = re.compile(rb"\\\\|(\\ufdef)", re.IGNORECASE)


def from_chain(data: bytes) -> str:
    return _marked(data).decode()


def to_chain(text: str) -> bytes:
    """The inverse of `from_chain`."""
    return _MARKED.sub(_unmark, text.encode()) if MARK in text else text.encode()


def shown(text: str) -> str:
    """As libxayagame prints it, which is like the character 0x100000 below."""
    return re.sub(f"{MARK}(.)", r"\1", text) if MARK in text else text


def marked_json(payload: bytes) -> bytes:
    """The node's JSON, such that each string in it reads as `from_chain` would give it."""
    payload = _marked(payload)
    if b"\\u" not in payload:
        return payload
    return _ESCAPE.sub(lambda escape: escape[0] + (escape[1] or b""), payload)


def _marked(data: bytes) -> bytes:
    return data if data.isascii() else _TO_MARK.sub(_mark, data)


def _mark(match: re.Match[bytes]) -> bytes:
    found = match[0]
    if found == _MARK_BYTES:
        return found * 2
    return _MARK_BYTES + bytes([found[0] - _BEYOND]) + found[1:]


def _unmark(match: re.Match[bytes]) -> bytes:
    found = match[1]
    return found if found == _MARK_BYTES else bytes([found[0] + _BEYOND])
