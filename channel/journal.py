"""The journal: every seat's secrets and proofs on disk, synced, for their owner's eyes alone."""

import contextlib
import hashlib
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Generic, NamedTuple

import apsw
import platformdirs

from channel.engine.effects import Advanced
from channel.engine.playing import draft_move
from channel.engine.seat import Match, Record
from channel.errors import PeerFault
from channel.keys import Key, Network
from channel.proofs import Proof, parse_proof, read_proof
from channel.rules import BoardRules, Metadata, Pairing, State
from gsp import SetupError
from gsp.jsontext import dumps, loads
from gsp.locks import Lock, try_lock
from gsp.storage import open_store

_MIGRATIONS = [
    """
    CREATE TABLE keys (address TEXT PRIMARY KEY, secret BLOB NOT NULL);
    CREATE TABLE seats (
        id INTEGER PRIMARY KEY,
        channel_id TEXT NOT NULL,
        name TEXT NOT NULL,
        entropy BLOB NOT NULL,
        notes TEXT NOT NULL DEFAULT '{}',
        retired INTEGER NOT NULL DEFAULT 0,
        claims INTEGER NOT NULL DEFAULT 1,
        UNIQUE (channel_id, name)
    );
    CREATE TABLE matches (
        seat INTEGER NOT NULL REFERENCES seats,
        reinit BLOB NOT NULL,
        meta BLOB NOT NULL,
        best BLOB NOT NULL,
        since INTEGER NOT NULL,
        disputable BLOB,
        draft_base BLOB,
        draft_move BLOB,
        fork INTEGER NOT NULL,
        resigned INTEGER NOT NULL,
        UNIQUE (seat, reinit)
    );
    CREATE TABLE history (
        seat INTEGER NOT NULL REFERENCES seats,
        reinit BLOB NOT NULL,
        turn_count INTEGER NOT NULL,
        mover INTEGER NOT NULL,
        move BLOB NOT NULL,
        data BLOB NOT NULL,
        signature BLOB NOT NULL,
        PRIMARY KEY (seat, reinit, turn_count)
    ) WITHOUT ROWID;
    """
]

_SAVE_MATCH = """
    INSERT INTO matches VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10) ON CONFLICT DO UPDATE SET
    best = ?4, since = ?5, disputable = ?6, draft_base = ?7, draft_move = ?8, fork = ?9,
    resigned = ?10
"""
_RETIRE = "UPDATE seats SET retired = 1 WHERE id = :seat"
_FORGET = "DELETE FROM matches WHERE seat = :seat; DELETE FROM seats WHERE id = :seat"


class JournalError(SetupError):
    """The disk is full or failing. What was saved before is unharmed."""


class PastMove(NamedTuple):
    turn_count: int
    mover: int
    move: bytes
    data: bytes
    signature: bytes


class Claim(NamedTuple):
    """The sole right to play one seat. It ends with `release`, or with the process."""

    row: int
    channel_id: str
    name: str
    lock: Lock

    def release(self) -> None:
        self.lock.release()


def default_datadir() -> Path:
    return platformdirs.user_data_path("broadside")


class Journal(Generic[State]):
    """One store for each game, rule set and chain. Processes may share it, but not a seat."""

    def __init__(
        self,
        datadir: Path,
        rules: BoardRules[State],
        network: Network,
        *,
        archive: bool = True,
        vfs: str | None = None,
    ) -> None:
        """Without `archive` it keeps no past move and no retired seat, and so stays small."""
        self._archive = archive
        self.rules = rules
        self.network = network
        self.directory = datadir / rules.game_id / rules.name / network.name
        labels = {"game": rules.game_id, "rule set": rules.name, "chain": network.name}
        self._path = self.directory / "journal.sqlite"
        self._db = open_store(self._path, _MIGRATIONS, labels, synced=True, vfs=vfs)

    def close(self) -> None:
        self._db.close(force=True)

    def new_key(self) -> Key:
        """A channel key of our own, with which signing needs no wallet."""
        key = Key.generate()
        with self._transaction():
            self._db.execute(
                "INSERT INTO keys VALUES (?, ?)", (key.address(self.network), key.secret)
            )
        return key

    def key_for(self, address: str) -> Key | None:
        rows = self._rows("SELECT secret FROM keys WHERE address = ?", address)
        return Key(rows[0][0]) if rows else None

    def claim(self, channel_id: str, name: str) -> Claim:
        lock = self._lock(channel_id, name)
        try:
            # Counting claims forces a sync. A killed process may have left a commit without one.
            with self._transaction():
                [(row,)] = self._rows(
                    "INSERT INTO seats (channel_id, name, entropy) VALUES (?, ?, ?) "
                    "ON CONFLICT DO UPDATE SET retired = 0, claims = claims + 1 RETURNING id",
                    *(channel_id, name, secrets.token_bytes(32)),
                )
        except JournalError:
            lock.release()
            raise
        return Claim(row, channel_id, name, lock)

    def _lock(self, channel_id: str, name: str) -> Lock:
        # Hashed, because a name may hold any character.
        file_name = hashlib.sha256(f"{channel_id} {name}".encode()).hexdigest()
        try:
            lock = try_lock(self.directory / "locks" / file_name)
        except OSError as error:
            raise self._failure(error) from error
        if lock is None:
            raise SetupError(
                f"another daemon is already running for {name!r} in channel {channel_id} from "
                f"{self.directory}. Two could sign different moves, so stop that one first."
            )
        return lock

    def unfinished(self) -> list[tuple[str, str]]:
        """(channel id, name) of each seat that has not been retired, the oldest first."""
        return self._rows("SELECT channel_id, name FROM seats WHERE NOT retired ORDER BY id")

    def retire(self, claim: Claim) -> None:
        """Note that the seat needs no more watching. In an archive, its record stays."""
        with self._transaction():
            self._db.execute(_RETIRE if self._archive else _FORGET, {"seat": claim.row})
        if not self._archive:
            with contextlib.suppress(OSError):
                Path(claim.lock.lock_file).unlink()

    def load(self, claim: Claim) -> Record[State]:
        [(entropy, notes)] = self._rows("SELECT entropy, notes FROM seats WHERE id = ?", claim.row)
        rows = self._rows("SELECT * FROM matches WHERE seat = ?", claim.row)
        try:
            matches = {row[1]: self._match(claim.channel_id, row) for row in rows}
        except PeerFault as fault:
            raise SetupError(
                f"{self._path} holds a damaged proof ({fault}). Restore it from a backup."
            ) from fault
        return Record(entropy, loads(notes), matches)

    def _match(self, channel_id: str, row: Any) -> Match[State]:
        _, _, meta, best, since, disputable, draft_base, move, fork, resigned = row
        pairing = Pairing(self.rules, self.network, channel_id, Metadata.decode(meta))

        def proof(data: bytes) -> Proof[State]:
            return read_proof(pairing, parse_proof(data))

        return Match(
            pairing,
            proof(best),
            since,
            None if disputable is None else proof(disputable),
            None if draft_base is None else draft_move(pairing, proof(draft_base), move),
            fork,
            bool(resigned),
        )

    def save(
        self, claim: Claim, old: Record[State], new: Record[State], moves: Iterable[Advanced]
    ) -> None:
        """Write what differs between `old` and `new`, all or nothing, and sync it."""
        with self._transaction():
            if new.notes is not old.notes:
                notes = dumps(dict(new.notes))
                self._db.execute("UPDATE seats SET notes = ? WHERE id = ?", (notes, claim.row))
            for reinit, match in new.matches.items():
                if match is not old.matches.get(reinit):
                    self._db.execute(_SAVE_MATCH, (claim.row, reinit, *_match_columns(match)))
            for each in moves if self._archive else ():
                step = each.step
                past = PastMove(
                    step.turn_count, each.mover, step.move, step.data, step.signatures[each.mover]
                )
                self._db.execute(
                    "REPLACE INTO history VALUES (?, ?, ?, ?, ?, ?, ?)",
                    (claim.row, each.reinit, *past),
                )

    def history(self, channel_id: str, name: str, reinit: bytes, after: int = 0) -> list[PastMove]:
        """The moves that a seat has seen, from turn count `after` on."""
        rows = self._rows(
            "SELECT turn_count, mover, move, data, signature FROM history JOIN seats ON seat = id "
            "WHERE channel_id = ? AND name = ? AND reinit = ? AND turn_count > ? ORDER BY 1",
            *(channel_id, name, reinit, after),
        )
        return [PastMove(*row) for row in rows]

    def _rows(self, query: str, *bindings: int | str | bytes) -> list[Any]:
        try:
            return self._db.execute(query, bindings).fetchall()
        except apsw.Error as error:
            raise self._failure(error) from error

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            self._db.execute("BEGIN IMMEDIATE")
            yield
            self._db.execute("COMMIT")
        except apsw.Error as error:
            raise self._failure(error) from error
        finally:
            if self._db.in_transaction:
                with contextlib.suppress(apsw.Error):
                    self._db.execute("ROLLBACK")

    def _failure(self, error: Exception) -> JournalError:
        return JournalError(
            f"cannot write the journal {self._path}: {error}. Nothing is sent until it can be "
            "written, and nothing is lost. Free some disk space, or mend the disk."
        )


def _match_columns(match: Match[State]) -> tuple[int | bytes | None, ...]:
    return (
        match.pairing.meta.encode(),
        match.best.encoded,
        match.since,
        None if match.disputable is None else match.disputable.encoded,
        None if match.draft is None else match.draft.base.encoded,
        None if match.draft is None else match.draft.step.move,
        match.fork,
        match.resigned,
    )
