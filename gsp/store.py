"""A game's state at one block, with the records that take it back to earlier ones."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import apsw

from gsp import schema
from gsp.errors import SetupError
from gsp.game import Block, Game
from gsp.notifications import Step
from gsp.storage import Database, open_store

FORMAT = [
    """
    CREATE TABLE gsp_progress (hash TEXT, height INTEGER, migrations INTEGER NOT NULL);
    INSERT INTO gsp_progress VALUES (NULL, NULL, 0);
    CREATE TABLE gsp_undo (height INTEGER PRIMARY KEY, parent TEXT NOT NULL, changes BLOB NOT NULL);
    """
]

_UNDO_FLAGS = apsw.SQLITE_CHANGESETAPPLY_INVERT | apsw.SQLITE_CHANGESETAPPLY_FKNOACTION

_log = logging.getLogger(__name__)


class Tip(NamedTuple):
    hash: str
    height: int


class CannotUndo(Exception):
    """A block has no usable undo record. The state has to be built anew."""


class RulesFailed(SetupError):
    """The game raised an exception, which is this one's cause."""


def open_database(path: Path, game: Game, chain: str) -> Database:
    labels = {"game": game.game_id, "chain": chain, "rule set": game.rules}
    # Blocks lost in a power cut are fetched again, so no commit waits for the disk.
    return open_store(path, FORMAT, labels, synced=False)


def read_tip(db: Database) -> Tip | None:
    """The block that the state belongs to. None before the game's first."""
    block_hash, height = db.execute("SELECT hash, height FROM gsp_progress").get
    return None if block_hash is None else Tip(block_hash, height)


class Store:
    """The one writer of `db`. It keeps undo records for `pruning` blocks, or all for -1.

    Each transaction runs inside the context that `writing` gives.
    """

    def __init__(
        self,
        db: Database,
        game: Game,
        pruning: int = -1,
        writing: Callable[[], AbstractContextManager[object]] = nullcontext,
    ) -> None:
        self.db = db
        self.tip = read_tip(db)
        self._game = game
        self._pruning = pruning
        self._writing = writing
        self._upgrade(schema.checked_layout(game))

    def reset(self, first: Tip | None = None) -> None:
        """Forget every block. The state is then that of the block `first`."""
        with self._without_foreign_keys(), self._transaction():
            schema.drop_game_tables(self.db)
            schema.create_game_tables(self.db, self._game)
            self._forget_undo_records()
            self.tip = first
        schema.forbid_null_keys(self.db)

    def advance(self, steps: Iterable[Step]) -> None:
        """Take all of `steps` or none. Each must fit the tip that the one before it leaves."""
        with self._transaction():
            for attach, run in groupby(steps, key=lambda step: step.attach):
                blocks = [step.block for step in run]
                if attach:
                    self._attach(blocks)
                else:
                    self._undo(range(blocks[0].height, blocks[-1].height - 1, -1))

    def rewind(self, height: int) -> None:
        """Undo every block above `height`."""
        with self._transaction():
            self._undo(range(self.tip.height if self.tip else height, height, -1))

    def undoable_heights(self) -> range:
        """The heights that `rewind` can reach."""
        oldest = self.db.execute("SELECT min(height) FROM gsp_undo").get
        return range(oldest - 1, self.tip.height) if self.tip and oldest else range(0)

    def hash_at(self, height: int) -> str | None:
        """The hash of our block at `height`, unless it is pruned."""
        if self.tip and height == self.tip.height:
            return self.tip.hash
        child = self.db.execute("SELECT parent FROM gsp_undo WHERE height = ?", (height + 1,))
        block_hash: str | None = child.get
        return block_hash

    @contextmanager
    def reading(self) -> Iterator[Database]:
        """The database, for a game's function whose writes must not last."""
        self.db.execute("SAVEPOINT reading")
        try:
            yield self.db
        finally:
            self.db.execute("ROLLBACK TO reading; RELEASE reading")

    def _attach(self, blocks: Sequence[Block]) -> None:
        if self._game.prepare and len(blocks) > 1:
            try:
                with self.reading() as db:
                    self._game.prepare(db, blocks)
            except Exception:
                _log.exception("the game failed to prepare for blocks, which only costs time")
        records = [(block.height, block.parent, self._apply(block)) for block in blocks]
        self.db.executemany("INSERT INTO gsp_undo VALUES (?, ?, ?)", records)
        self.tip = Tip(blocks[-1].hash, blocks[-1].height)

    def _apply(self, block: Block) -> bytes:
        """Run the rules, and return what they changed."""
        with closing(apsw.Session(self.db, "main")) as session:
            session.config(apsw.SQLITE_SESSION_OBJCONFIG_ROWID, 1)  # Tables without a key too.
            session.attach()
            try:
                self._game.apply(self.db, block)
            except (apsw.FullError, apsw.IOError, apsw.CorruptError):
                raise
            except Exception as error:
                # To skip the block would be to fork.
                raise RulesFailed(
                    f"the rules of {self._game.game_id} failed on block {block.height} "
                    f"({error!r:.200}). The stored state is intact: mend the game and start again."
                ) from error
            return session.changeset()

    def _undo(self, heights: range) -> None:
        # What triggers and foreign keys did is in the record, so they must not act again.
        self.db.config(apsw.SQLITE_DBCONFIG_ENABLE_TRIGGER, 0)
        try:
            for height in heights:
                self._undo_block(height)
        finally:
            self.db.config(apsw.SQLITE_DBCONFIG_ENABLE_TRIGGER, 1)

    def _undo_block(self, height: int) -> None:
        record = self.db.execute(
            "DELETE FROM gsp_undo WHERE height = ? RETURNING parent, changes", (height,)
        ).get
        if record is None:
            raise CannotUndo(f"the undo data of block {height} is pruned")
        parent, changes = record
        try:
            apsw.Changeset.apply(changes, self.db, flags=_UNDO_FLAGS)
        except (apsw.AbortError, apsw.ConstraintError, apsw.CorruptError) as error:
            raise CannotUndo(f"the undo data of block {height} does not fit the state") from error
        self.tip = Tip(parent, height - 1)

    def _upgrade(self, wanted: schema.Layout) -> None:
        done = self.db.execute("SELECT migrations FROM gsp_progress").get
        migrations = self._game.migrations
        if done > len(migrations):
            raise SetupError(
                f"{self.db.filename} was written by a newer release of the game "
                f"{self._game.game_id}. Upgrade it, or use another data directory."
            )
        with self._without_foreign_keys(), self._transaction():
            if self.tip and done < len(migrations):
                for script in migrations[done:]:
                    self.db.execute(script).fetchall()
                self._forget_undo_records()
        if self.tip is None:
            self.reset()
        elif schema.layout(self.db) != wanted:
            _log.warning("the game's schema has changed: resyncing from its first block")
            self.reset()
        schema.forbid_null_keys(self.db)

    def _forget_undo_records(self) -> None:
        """They describe the tables as they were before a migration or a reset."""
        self.db.execute(
            "DELETE FROM gsp_undo; UPDATE gsp_progress SET migrations = ?",
            (len(self._game.migrations),),
        )

    @contextmanager
    def _without_foreign_keys(self) -> Iterator[None]:
        self.db.pragma("foreign_keys", False)
        try:
            yield
        finally:
            self.db.pragma("foreign_keys", True)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Commits the tip along with the changes, and prunes."""
        before = self.tip
        try:
            with self._writing():
                try:
                    self.db.execute("BEGIN IMMEDIATE")
                    yield
                    self._commit()
                except BaseException:
                    self.tip = before
                    if self.db.in_transaction:
                        self.db.execute("ROLLBACK")
                    raise
        except apsw.Error as error:
            raise SetupError(
                f"cannot write to {self.db.filename}: {error}. Check the free disk space and that "
                "no other program writes to it. If it is damaged, delete it to sync anew."
            ) from error

    def _commit(self) -> None:
        if self.tip and self._pruning >= 0:
            pruned = max(self.tip.height - self._pruning, 0)
            self.db.execute("DELETE FROM gsp_undo WHERE height <= ?", (pruned,))
        self.db.execute(
            "UPDATE gsp_progress SET hash = ?, height = ?; COMMIT", self.tip or (None, None)
        )
