"""What a game gives the framework, and what it gets in return."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from gsp.jsontext import Json
from gsp.storage import Database


@dataclass(frozen=True, slots=True)
class Move:
    """One move. `name` is the sender, without `p/`. `data` is any JSON at all: check it."""

    name: str
    txid: str
    mvid: str | None
    data: Json
    raw: Json = None
    """The node's whole entry, for `out`, `burnt` and the like."""


@dataclass(frozen=True, slots=True)
class Block:
    """A block, with this game's moves and admin commands (`{"txid", "cmd"}`) in order."""

    hash: str
    parent: str
    height: int
    timestamp: int = 0
    rngseed: str = ""
    moves: tuple[Move, ...] = ()
    admin: tuple[Json, ...] = ()


@dataclass(frozen=True)
class Query:
    """An RPC method of a game's own.

    `read(db, *params)` runs on a snapshot, its params checked against its annotations, and may
    raise RpcError. The reply is that of `getnullstate`, with the result under `field`.
    """

    field: str
    read: Callable[..., Json]


@dataclass(frozen=True)
class Game:
    """The rules of a game. Its functions are called from threads of the framework's own."""

    game_id: str
    schema: str
    """The SQL that creates the state at the first block."""
    apply: Callable[[Database, Block], None]
    """Takes the state from the block's parent to the block. It depends on nothing else."""
    show: Callable[[Database], Json]
    """The whole state, for `getcurrentstate`."""
    rules: str = "default"
    """Names the rule set. A store that was made under another is refused."""
    first_block: tuple[int, str] | None = None
    """Height and hash of the block whose children count. None is the chain's genesis."""
    queries: Mapping[str, Query] = field(default_factory=dict)
    pending: Callable[[Database, Sequence[Move]], Json] | None = None
    """The pending state, from the confirmed one and the mempool's moves. It only reads."""
    prepare: Callable[[Database, Sequence[Block]], None] | None = None
    """Sees a run of blocks before `apply` does, to warm caches on every core. It only reads."""
    migrations: Sequence[str] = ()
    """SQL that later releases append, never edit. Each runs once, after `schema`."""
