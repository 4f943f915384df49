"""The ways in which a JSON-RPC call fails."""

from gsp.errors import SetupError

PARSE_ERROR = -32700
INVALID_REQUEST = -32600
METHOD_NOT_FOUND = -32601
INVALID_PARAMS = -32602
INTERNAL_ERROR = -32603
STILL_STARTING = -28
"""Xaya Core's own, while it loads its chain."""


class RpcError(Exception):
    """The server understood the call and refused it."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.message} (error {self.code})"


class RpcUnavailable(Exception):
    """No usable answer came. The call may or may not have taken effect."""


class BadCredentials(SetupError):
    """The server refused the user name, the password or the cookie."""
