"""Odd protobuf encodings, read as the C++ library (3.21) reads them. This is consensus.

Parsers disagree on bytes that no serialiser writes, such as a tag with bits past the 32nd. Those
are rewritten plainly first, so that no state depends on the parser that a node has installed.
"""

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import DecodeError

_VARINT, _FIXED64, _DELIMITED, _START_GROUP, _END_GROUP, _FIXED32 = range(6)
_MAX_DEPTH = 100
_LOW_32_BITS = (1 << 32) - 1
_LOW_64_BITS = (1 << 64) - 1
# The highest field number. It stands for any unknown field, which a later oneof member may hide.
_UNKNOWN_FIELD = bytes.fromhex("f8ffffff0f00")


def plain_encoding(kind: Descriptor, data: bytes, depth: int = 0) -> bytes:
    """The same fields in the same order, in their usual form. Raises DecodeError."""
    reader, pieces = _Reader(data), []
    while not reader.done:
        tag = reader.tag()
        value = reader.value(tag, depth)
        field = kind.fields_by_number.get(tag >> 3)
        plain = None if field is None else _plain_value(field, tag & 7, value, depth)
        pieces.append(_UNKNOWN_FIELD if plain is None else _varint(tag) + plain)
    return b"".join(pieces)


def _plain_value(field: FieldDescriptor, wire: int, value: int | bytes, depth: int) -> bytes | None:
    """None if the value is unknown to the field. A wrong wire type is for the parser to see."""
    if isinstance(value, int):
        if field.enum_type is not None or field.type == field.TYPE_UINT32:
            value &= _LOW_32_BITS
        if field.enum_type is not None and value not in field.enum_type.values_by_number:
            return None
        return _varint(value)
    if wire == _DELIMITED:
        if field.message_type is not None:
            value = plain_encoding(field.message_type, value, depth + 1)
        return _varint(len(value)) + value
    return None if wire == _START_GROUP else value


def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number > 0x7F:
        encoded.append(number & 0x7F | 0x80)
        number >>= 7
    encoded.append(number)
    return bytes(encoded)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0

    @property
    def done(self) -> bool:
        return self._position == len(self._data)

    def tag(self) -> int:
        tag = self._varint(max_bytes=5) & _LOW_32_BITS
        if tag >> 3 == 0:
            raise DecodeError("no field has the number 0")
        return tag

    def value(self, tag: int, depth: int) -> int | bytes:
        wire = tag & 7
        if wire == _VARINT:
            return self._varint(max_bytes=10) & _LOW_64_BITS
        if wire == _DELIMITED:
            return self._take(self._varint(max_bytes=5))
        if wire in (_FIXED64, _FIXED32):
            return self._take(8 if wire == _FIXED64 else 4)
        if wire != _START_GROUP or depth >= _MAX_DEPTH:
            raise DecodeError("a tag is out of place")
        while (inner := self.tag()) != tag - _START_GROUP + _END_GROUP:
            self.value(inner, depth + 1)
        return b""

    def _varint(self, max_bytes: int) -> int:
        number = 0
        for index, byte in enumerate(self._data[self._position : self._position + max_bytes]):
            number |= (byte & 0x7F) << 7 * index
            if byte < 0x80:
                self._position += index + 1
                return number
        raise DecodeError("a number does not end")

    def _take(self, length: int) -> bytes:
        start, self._position = self._position, self._position + length
        if self._position > len(self._data):
            raise DecodeError("a field is cut short")
        return self._data[start : self._position]
