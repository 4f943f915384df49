"""What makes a name and a value valid, and how the RPC interface spells them."""

import re
from dataclasses import dataclass
from typing import Self

from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.arguments import Options, option
from regtest.node.values import is_json

MAX_NAME_BYTES = 256
MAX_VALUE_BYTES = 2048

_SPELLINGS = {
    "ascii": re.compile(r"[\x20-\x7f]*"),
    "utf8": re.compile(r".*", re.DOTALL),
    "hex": re.compile(r"(?:[0-9a-fA-F]{2})*"),
}


@dataclass(frozen=True)
class Encodings:
    """The encodings that a call's options choose. Like Core, this ignores an unknown one."""

    name: str
    value: str

    @classmethod
    def chosen_by(cls, options: Options) -> Self:
        name, value = option(options, "nameEncoding", str), option(options, "valueEncoding", str)
        return cls(
            name if name and name in _SPELLINGS else "utf8",
            value if value and value in _SPELLINGS else "ascii",
        )

    def any_name(self, text: str) -> bytes:
        """A name to look up, which need not be valid."""
        return _decoded(text, self.name)

    def valid_name(self, text: str) -> bytes:
        return _checked_name(_decoded(text, self.name))

    def valid_value(self, text: str) -> str:
        return _checked_value(_decoded(text, self.value))

    def show(self, name: bytes, value: str) -> dict[str, Json]:
        return _shown("name", name.decode(), self.name) | _shown("value", value, self.value)


def name_in_message(name: bytes) -> str:
    text = name.decode(errors="replace")
    return f"'{text}'" if _SPELLINGS["ascii"].fullmatch(text) else f"0x{name.hex()}"


def _decoded(text: str, encoding: str) -> bytes:
    if not _SPELLINGS[encoding].fullmatch(text):
        raise RpcError(codes.NAME_ENCODING, f"Name/value is invalid for encoding {encoding}")
    return bytes.fromhex(text) if encoding == "hex" else text.encode()


def _shown(key: str, text: str, encoding: str) -> dict[str, Json]:
    spelled = text.encode().hex() if encoding == "hex" else text
    if _SPELLINGS[encoding].fullmatch(spelled):
        return {key: spelled, f"{key}_encoding": encoding}
    return {f"{key}_error": f"invalid data for {encoding}", f"{key}_encoding": encoding}


def _checked_name(name: bytes) -> bytes:
    namespace, slash, _ = name.partition(b"/")
    _require(len(name) <= MAX_NAME_BYTES, "tx-name-too-long")
    _require(not name.startswith(b"/"), "tx-name-empty-namespace")
    _require(re.fullmatch(rb"[a-z]*", namespace), "tx-name-invalid-namespace")
    _require(slash, "tx-name-no-namespace")
    _require(min(name) >= ord(" "), "tx-name-unprintable-ascii")
    _utf8(name, "tx-name-invalid-utf8")
    return name


def _checked_value(value: bytes) -> str:
    _require(len(value) <= MAX_VALUE_BYTES, "tx-value-too-long")
    text = _utf8(value, "tx-value-invalid-json")
    _require(is_json(text), "tx-value-invalid-json")
    _require(text.lstrip().startswith("{"), "tx-value-no-json-object")
    return text


def _utf8(data: bytes, reason: str) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise RpcError(codes.BAD_PARAMETER, reason) from None


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise RpcError(codes.BAD_PARAMETER, reason)
