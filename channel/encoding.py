"""How consensus reads ids, base64 and protocol buffers: exactly, oddities included."""

import binascii
import re
from typing import TypeVar, cast

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import DecodeError, Message

from channel.errors import Malformed
from channel.wire_format import plain_encoding

_Parsed = TypeVar("_Parsed", bound=Message)

_ID = re.compile(r"[0-9a-fA-F]{64}")
_BASE64 = re.compile(r"[A-Za-z0-9+/]*={0,3}")


def read_id(text: str) -> str:
    """A channel id in its usual, lower-case form."""
    if not _ID.fullmatch(text):
        raise Malformed("a channel id is 64 hex digits")
    return text.lower()


def to_base64(data: bytes) -> str:
    return binascii.b2a_base64(data, newline=False).decode()


def from_base64(text: str) -> bytes:
    """Up to three `=` may end the text, and each drops one decoded byte."""
    if len(text) % 4 or not _BASE64.fullmatch(text):
        raise Malformed("this is not base64")
    padding = text.count("=", -3)
    decoded = binascii.a2b_base64(text.replace("=", "A"))
    if padding and padding == len(decoded):
        raise Malformed("this base64 is all padding")
    return decoded[: len(decoded) - padding]


def parse_message(kind: type[_Parsed], data: bytes) -> _Parsed:
    """Parse as C++ protobuf does, but refuse an unknown field or enum value at any depth."""
    try:
        message = kind.FromString(data)
        message.DiscardUnknownFields()
        if message.SerializeToString() == data:
            return message
    except (DecodeError, RecursionError):
        pass
    return _parse_odd_message(kind, data)


def _parse_odd_message(kind: type[_Parsed], data: bytes) -> _Parsed:
    try:
        message = kind.FromString(plain_encoding(cast("Descriptor", kind.DESCRIPTOR), data))
    except DecodeError:
        raise Malformed(f"this is no {kind.__name__}") from None
    whole = message.SerializeToString()
    message.DiscardUnknownFields()
    if message.SerializeToString() != whole:
        raise Malformed(f"this {kind.__name__} has an unknown field")
    return message
