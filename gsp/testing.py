"""A chain in one process, for the tests of a game. It needs no node."""

import hashlib
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Self

import apsw

from gsp.game import Block, Game, Move
from gsp.jsontext import Json, dumps, loads
from gsp.notifications import Step, parse_step
from gsp.schema import game_tables, sorted_rows, state_hash
from gsp.store import FORMAT, Store, Tip, open_database

__all__ = ["LocalChain", "block_from_notification"]

_BLOCK_SECONDS = 30


def block_from_notification(payload: str | bytes) -> Block:
    """The block in a node's notification, as a GSP reads it."""
    return parse_step(True, payload.encode() if isinstance(payload, str) else payload).block


class LocalChain:
    """Runs `game` over the store that a GSP uses, in memory or in the file `path`.

    With `check`, each block is applied, undone and applied again with unordered queries reversed.
    An AssertionError then says if undoing it was inexact, or if the two results differ.
    """

    def __init__(self, game: Game, path: Path | None = None, *, check: bool = True) -> None:
        self.game = game
        self.db = open_database(path, game, "regtest") if path else apsw.Connection(":memory:")
        if path is None:
            self.db.execute("".join(FORMAT))
        self._check = check
        self._store = Store(self.db, game)
        if self._store.tip is None:
            height, block_hash = game.first_block or (0, "0" * 64)
            self._store.reset(Tip(block_hash, height))
        self._seed = self.tip.hash
        self._numbers = count()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    @property
    def tip(self) -> Tip:
        assert self._store.tip is not None
        return self._store.tip

    @property
    def height(self) -> int:
        return self.tip.height

    def move(self, name: str, data: Json, *, mvid: str | None = None) -> Move:
        """A move by `name` with a txid of its own, to mine or to leave pending."""
        txid = self._new_hash()
        return Move(name, txid, mvid, data, {"name": name, "txid": txid, "move": data, "out": {}})

    def mine(self, moves: Iterable[Move | tuple[str, Json]] = ()) -> Block:
        """Attach a new block. A move may be given as `(name, data)`."""
        made = tuple(move if isinstance(move, Move) else self.move(*move) for move in moves)
        height = self.height + 1
        block_hash, rngseed = self._new_hash(), self._new_hash()
        block = Block(block_hash, self.tip.hash, height, height * _BLOCK_SECONDS, rngseed, made)
        self.attach(block)
        return block

    def attach(self, block: Block) -> None:
        """Attach a block that was made elsewhere, or detached before."""
        if (block.parent, block.height - 1) != self.tip:
            raise ValueError(f"block {block.height} is no child of the tip")
        if self._check:
            self._attach_checked(block)
        else:
            self._store.advance([Step(True, block)])

    def detach(self, blocks: int = 1) -> None:
        """Undo the newest blocks, as a reorg does."""
        self._store.rewind(self.height - blocks)

    def state(self) -> Json:
        """The `gamestate` that a client would get."""
        return loads(dumps(self.game.show(self.db)))

    def state_hash(self) -> str:
        return state_hash(self.db)

    def query(self, method: str, *params: Json, **named: Json) -> Json:
        """What one of the game's queries puts under its field."""
        with self._store.reading() as db:
            return loads(dumps(self.game.queries[method].read(db, *params, **named)))

    def pending(self, moves: Iterable[Move]) -> Json:
        """The pending state with `moves` in the mempool."""
        if self.game.pending is None:
            raise ValueError("the game has no pending state")
        with self._store.reading() as db:
            return loads(dumps(self.game.pending(db, list(moves))))

    def _attach_checked(self, block: Block) -> None:
        before = self._tables()
        self._store.advance([Step(True, block)])
        after = self._tables()
        self.detach()
        self._expect(before, f"undoing block {block.height} does not restore")
        self.db.pragma("reverse_unordered_selects", True)
        try:
            self._store.advance([Step(True, block)])
        finally:
            self.db.pragma("reverse_unordered_selects", False)
        self._expect(after, f"applying block {block.height} again gives other rows in")

    def _tables(self) -> dict[str, str]:
        # As text, because 1 and 1.0 are equal in Python.
        return {name: repr(list(sorted_rows(self.db, name))) for name in game_tables(self.db)}

    def _expect(self, expected: dict[str, str], complaint: str) -> None:
        found = self._tables()
        for name in sorted(expected.keys() | found.keys()):
            if (old := expected.get(name)) != (new := found.get(name)):
                raise AssertionError(f"{complaint} the table {name}: {old!s:.500} != {new!s:.500}")

    def _new_hash(self) -> str:
        return hashlib.sha256(f"{self._seed} {next(self._numbers)}".encode()).hexdigest()
