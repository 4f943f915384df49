"""A JSON object, and the refusals that become error messages."""

from http import HTTPStatus
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]


class Refusal(Exception):
    """A request that changed nothing. `field` is the path of the part at fault, if one is."""

    status: int = HTTPStatus.BAD_REQUEST

    def __init__(self, field: str | None, reason: str, **details: object) -> None:
        super().__init__(f"{field}: {reason}" if field else reason)
        self.field = field
        self.details = details

    def message(self) -> Json:
        return error_message(self.status, str(self), self.field) | self.details


class Forbidden(Refusal):
    status = HTTPStatus.FORBIDDEN


class NotFound(Refusal):
    status = HTTPStatus.NOT_FOUND


class Conflict(Refusal):
    """Well formed, but not possible as the game stands."""

    status = HTTPStatus.CONFLICT


class TooLarge(Refusal):
    status = HTTPStatus.REQUEST_ENTITY_TOO_LARGE


class TooFast(Refusal):
    status = HTTPStatus.TOO_MANY_REQUESTS


class Unavailable(Refusal):
    status = HTTPStatus.SERVICE_UNAVAILABLE


def error_message(status: int, text: str, field: str | None = None) -> Json:
    return {"type": "error", "status": int(status), "error": text, "field": field}


def without(fields: Json, names: frozenset[str]) -> Json:
    return {name: value for name, value in fields.items() if name not in names}
