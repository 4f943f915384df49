"""Binds the params of a JSON-RPC call to a function, checked against its annotations."""

import inspect
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from gsp.jsontext import Json
from gsp.rpc_errors import INVALID_PARAMS, RpcError

_KINDS = {
    str: "a string",
    int: "an integer",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
    NoneType: "null",
}


class Parameters:
    """What one function takes."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._signature = inspect.signature(function, eval_str=True)

    def bind(self, params: list[Json] | dict[str, Json] | None) -> inspect.BoundArguments:
        """The arguments for a call, or an RpcError that names the parameter at fault."""
        try:
            if isinstance(params, dict):
                bound = self._signature.bind(**params)
            else:
                bound = self._signature.bind(*params or ())
        except TypeError as error:
            names = ", ".join(self._signature.parameters) or "none"
            raise RpcError(
                INVALID_PARAMS, f"invalid parameters: {error!s:.200} (expected: {names})"
            ) from None
        for name, value in bound.arguments.items():
            parameter = self._signature.parameters[name]
            variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            if not variadic and not _fits(value, parameter.annotation):
                expected = _describe(parameter.annotation)
                raise RpcError(INVALID_PARAMS, f"parameter '{name}' must be {expected}")
        return bound


def _fits(value: Json, annotation: Any) -> bool:
    if type(value) is annotation:
        return True
    kind, members = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        return any(_fits(value, member) for member in members)
    if kind is float:
        return type(value) is int
    if kind is list and members:
        return type(value) is list and all(_fits(item, members[0]) for item in value)
    return type(value) is kind or kind not in _KINDS


def _describe(annotation: Any) -> str:
    kind, members = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        return " or ".join(map(_describe, members))
    if kind is list and members and members[0] in _KINDS:
        return f"a list, each item {_describe(members[0])}"
    return _KINDS[kind]
