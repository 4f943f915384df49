"""What an RPC method is given, and how Xaya Core binds and refuses its parameters."""

import asyncio
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from gsp.rpc_params import Parameters
from regtest.node import codes
from regtest.node.arguments import checked_hash
from regtest.node.blocks import Block
from regtest.node.chain import Chain
from regtest.node.publisher import Publisher
from regtest.node.wallets import Wallet, Wallets

_Function = TypeVar("_Function", bound=Callable[..., object])

# A null stands for an optional parameter that is left out, but Core refuses one for these.
_NEVER_NULL = ("options", "toblock")


@dataclass(frozen=True)
class Services:
    chain: Chain
    wallets: Wallets
    publisher: Publisher
    stop_requested: asyncio.Event = field(default_factory=asyncio.Event)


@dataclass(frozen=True)
class Call:
    """The node, as seen through the URL that a request went to."""

    node: Services
    wallet_name: str | None

    @property
    def wallet(self) -> Wallet:
        if wallet := self.node.wallets.find(self.wallet_name):
            return wallet
        if self.wallet_name is None:
            raise RpcError(
                codes.WALLET_NOT_NAMED,
                "Multiple wallets are loaded. Send the call to /wallet/<walletname>.",
            )
        raise RpcError(codes.NO_SUCH_WALLET, "Requested wallet does not exist or is not loaded")

    def block(self, block_hash: str, parameter: str, missing: str = "Block not found") -> Block:
        if block := self.node.chain.blocks.find(checked_hash(block_hash, parameter)):
            return block
        raise RpcError(codes.NOT_FOUND, missing)


class Method:
    """A function that takes a `Call`, and then the call's parameters."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.name = function.__name__
        self._function = function
        self._types = Parameters(function)
        _, *parameters = inspect.signature(function).parameters.values()
        self._names = [parameter.name for parameter in parameters]
        self._required = [each.name for each in parameters if each.default is each.empty]

    async def invoke(self, call: Call, params: list[Json] | dict[str, Json]) -> Json:
        given = self._by_name(params)
        if not given.keys() >= set(self._required):
            raise self._usage()
        if any(given.get(name, "") is None for name in _NEVER_NULL):
            raise RpcError(codes.WRONG_TYPE, "JSON value of type null is not of the expected type")
        given = {k: value for k, value in given.items() if value is not None or k in self._required}
        try:
            bound = self._types.bind({"call": call, **given})
        except RpcError as error:
            raise RpcError(codes.WRONG_TYPE, f"Wrong type passed: {error.message}") from None
        if any(isinstance(value, int) and value.bit_length() > 63 for value in given.values()):
            raise RpcError(codes.MISC, "JSON integer out of range")
        result = self._function(*bound.args, **bound.kwargs)
        return await result if inspect.isawaitable(result) else result

    def _by_name(self, params: list[Json] | dict[str, Json]) -> dict[str, Json]:
        named = dict(params) if isinstance(params, dict) else {"args": params}
        # xaya-cli sends positional parameters beside named ones as "args".
        positional = named.pop("args") if isinstance(named.get("args"), list) else []
        if len(positional) > len(self._names):
            raise self._usage()
        for name in named:
            if name not in self._names[len(positional) :]:
                raise RpcError(codes.BAD_PARAMETER, f"Unknown named parameter {name:.80}")
        return dict(zip(self._names, positional, strict=False)) | named

    def _usage(self) -> RpcError:
        words = [name if name in self._required else f"[{name}]" for name in self._names]
        return RpcError(codes.MISC, " ".join(["Usage:", self.name, *words]))


class Methods(list[Method]):
    """The methods of one module. `@methods.add` makes a function one of them."""

    def add(self, function: _Function) -> _Function:
        self.append(Method(function))
        return function
