"""Checks of the kinds of argument that several calls share, with Xaya Core's errors."""

import re
from decimal import Decimal, InvalidOperation
from typing import TypeAlias, TypeVar

from channel.keys import REGTEST, address_hash
from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes

Options: TypeAlias = dict[str, Json] | None

_T = TypeVar("_T")
_SMALLEST_AMOUNT = Decimal("1e-8")
_MAX_AMOUNT = 80_000_000


def option(options: Options, key: str, kind: type[_T]) -> _T | None:
    value = (options or {}).get(key)
    if value is None or isinstance(value, kind):
        return value
    raise RpcError(codes.WRONG_TYPE, f"JSON value for field {key} is not of the expected type")


def checked_hash(text: str, what: str) -> str:
    if len(text) != 64:
        problem = f"must be of length 64 (not {len(text)}, for '{text:.200}')"
    elif not re.fullmatch(r"[0-9a-fA-F]*", text):
        problem = f"must be hexadecimal string (not '{text}')"
    else:
        return text.lower()
    raise RpcError(codes.BAD_PARAMETER, f"{what} {problem}")


def script_of(address: str) -> str | None:
    """The script that pays to an address, in hex. Like Core, this ignores surrounding spaces."""
    key_hash = address_hash(address.strip(), REGTEST)
    return None if key_hash is None else f"76a914{key_hash.hex()}88ac"


def checked_address(text: str, refusal: str) -> str:
    if script_of(text) is None:
        raise RpcError(codes.NOT_FOUND, refusal)
    return text.strip()


def checked_amount(value: Json, purpose: str) -> str:
    """A positive amount, written with Core's eight decimals."""
    try:
        amount = Decimal(str(value))
        if 0 < amount <= _MAX_AMOUNT and amount == amount.quantize(_SMALLEST_AMOUNT):
            return f"{amount:.8f}"
    except InvalidOperation:
        pass
    raise RpcError(codes.WRONG_TYPE, f"Invalid amount for {purpose}")
