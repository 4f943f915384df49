"""Undo is exact for every schema that is accepted."""

import itertools
import threading
from contextlib import ExitStack, closing, suppress
from dataclasses import replace

import apsw
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gsp import Block, Game, SetupError, snapshots
from gsp.notifications import Step
from gsp.store import Store, Tip, open_database
from gsp.testing import LocalChain
from tests.support.gsp_game import NOTES

AWKWARD_SCHEMA = """
CREATE TABLE owners (name TEXT PRIMARY KEY, rank INTEGER UNIQUE, twice AS (2 * rank));
CREATE TABLE pets (id INTEGER PRIMARY KEY, owner TEXT REFERENCES owners ON DELETE CASCADE);
CREATE TABLE pairs (a, b, value, PRIMARY KEY (b, a)) WITHOUT ROWID;
CREATE TABLE "keyless log" (entry);
CREATE TRIGGER born AFTER INSERT ON owners BEGIN INSERT INTO "keyless log" VALUES (new.name); END;
CREATE TRIGGER gone AFTER DELETE ON pets BEGIN INSERT INTO "keyless log" VALUES (old.id); END;
CREATE VIEW ranked AS SELECT name FROM owners ORDER BY rank;
INSERT INTO pairs VALUES (0, 0, x'00');
"""
STATEMENTS = [
    "INSERT OR REPLACE INTO owners VALUES (:x, :y)",
    "INSERT INTO owners VALUES (NULL, :y)",
    "DELETE FROM owners WHERE name = :x",
    "UPDATE owners SET rank = -1 - rank; UPDATE owners SET rank = 3 + rank",
    "INSERT INTO pets (owner) VALUES (:x)",
    "INSERT OR REPLACE INTO pairs VALUES (:x, :y, :x / 2.0)",
    "UPDATE pairs SET a = :x WHERE b = :y",
    "DELETE FROM pairs",
    'DELETE FROM "keyless log" WHERE entry = CAST(:x AS TEXT)',
]


def run_statements(db, block):
    for move in block.moves:
        statement, x, y = move.data
        with suppress(apsw.ConstraintError), db:
            db.execute(statement, {"x": x, "y": y})


AWKWARD = Game("aw", AWKWARD_SCHEMA, run_statements, lambda db: None)
small = st.integers(0, 2)
blocks = st.lists(st.tuples(st.sampled_from(STATEMENTS), small, small), max_size=5)


@settings(max_examples=80)
@given(st.lists(st.one_of(blocks, blocks, st.integers(1, 3)), min_size=4, max_size=20))
def test_any_order_of_attaches_and_detaches_gives_the_state_of_a_fresh_sync(events):
    active = []
    with LocalChain(AWKWARD) as chain, LocalChain(AWKWARD, check=False) as fresh:
        for event in events:
            if isinstance(event, list):
                active.append(chain.mine(("ann", data) for data in event))
            else:
                chain.detach(min(event, len(active)))
                del active[-event:]
        for block in active:
            fresh.attach(block)
        assert (chain.tip, chain.state_hash()) == (fresh.tip, fresh.state_hash())


def test_unique_values_that_swap_are_undone():
    with LocalChain(AWKWARD) as chain:
        chain.mine(("ann", (STATEMENTS[0], n, n)) for n in range(3))
        chain.mine([("ann", (STATEMENTS[3], 0, 0))])
        assert chain.db.execute("SELECT name FROM ranked").get == ["2", "1", "0"]


def game_with(schema, statement="SELECT 1", **fields):
    return Game("g", schema, lambda db, block: db.execute(statement), lambda db: None, **fields)


@pytest.mark.parametrize(
    ("schema", "complaint"),
    [
        ("CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT)", "AUTOINCREMENT"),
        ("CREATE VIRTUAL TABLE t USING fts5(text)", "virtual table t"),
        ("CREATE TABLE t (name TEXT PRIMARY KEY COLLATE NOCASE)", "collation"),
        ("CREATE TABLE gsp_undo (x)", "the framework's"),
        ("CREATE TABEL t", "not valid SQL"),
    ],
)
def test_a_schema_that_cannot_be_undone_is_refused(schema, complaint):
    with pytest.raises(SetupError, match=complaint):
        LocalChain(game_with(schema))


def test_a_null_key_raises_and_the_block_leaves_no_trace():
    game = game_with("CREATE TABLE t (k TEXT PRIMARY KEY)", "INSERT INTO t VALUES ('a'), (NULL)")
    with LocalChain(game) as chain:
        with pytest.raises(SetupError, match="must not be NULL"):
            chain.mine()
        assert (chain.height, chain.db.execute("SELECT count(*) FROM t").get) == (0, 0)


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("INSERT INTO t VALUES (random())", "again gives other rows in the table t"),
        ("INSERT INTO t SELECT x FROM t LIMIT 1", "again gives other rows in the table t"),
        ("CREATE TABLE IF NOT EXISTS u (x)", "does not restore the table u"),
    ],
)
def test_the_local_chain_catches_rules_that_would_fork(statement, complaint):
    game = game_with("CREATE TABLE t (x); INSERT INTO t VALUES (1), (2)", statement)
    with LocalChain(game) as chain, pytest.raises(AssertionError, match=complaint):
        chain.mine()


def test_the_state_hash_tells_values_apart_and_ignores_their_order():
    def hash_of(rows):
        with LocalChain(game_with(f"CREATE TABLE t (a, b); INSERT INTO t VALUES {rows}")) as chain:
            return chain.state_hash()

    rows = ["(1, 2)", "(1.0, 2)", "('1', 2)", "(x'31', 2)", "(NULL, 2)", "('', '12')", "(1, '2')"]
    assert len({hash_of(row) for row in rows}) == len(rows)
    assert hash_of(",".join(rows)) == hash_of(",".join(reversed(rows)))


def test_the_state_hash_is_the_same_in_every_release():
    with LocalChain(NOTES) as chain:
        chain.mine([("a", "x")])
        assert (
            chain.state_hash() == "a65a67064505360b8cc18949b8cab195c28801777883830c4619e414bd10337d"
        )


@pytest.fixture
def stored(tmp_path):
    with LocalChain(NOTES, tmp_path / "store") as chain:
        chain.mine([("ann", "kept")])
    return tmp_path / "store"


def test_a_migration_keeps_the_state_and_bars_older_releases(stored):
    later = replace(
        NOTES,
        migrations=["ALTER TABLE notes RENAME TO old; CREATE VIEW notes AS SELECT * FROM old"],
    )
    for _ in range(2):
        with LocalChain(later, stored) as chain:
            assert chain.state() == {"notes": {"ann": "kept"}, "blocks": 1}
    with pytest.raises(SetupError, match="newer release"):
        LocalChain(NOTES, stored)


@pytest.mark.parametrize(
    ("schema", "height"),
    [
        (NOTES.schema.replace(",", ", -- reworded\n   "), 1),
        (NOTES.schema + "CREATE TABLE more (x)", 0),
    ],
)
def test_only_a_real_change_of_schema_resyncs(stored, caplog, schema, height):
    with LocalChain(replace(NOTES, schema=schema), stored) as chain:
        assert chain.height == height
    assert ("schema has changed" in caplog.text) == (height == 0)


def attach_next(store):
    height = store.tip.height + 1
    store.advance([Step(True, Block(str(height), store.tip.hash, height))])


@pytest.mark.parametrize(("pruning", "records"), [(-1, 9), (0, 0), (4, 4)])
def test_pruning_bounds_the_undo_data(tmp_path, pruning, records):
    with closing(open_database(tmp_path / "store", NOTES, "regtest")) as db:
        store = Store(db, NOTES, pruning)
        store.reset(Tip("0", 0))
        for _ in range(9):
            attach_next(store)
        assert db.execute("SELECT count(*) FROM gsp_undo").get == records


def test_a_full_disk_is_explained_and_the_block_is_not_half_stored(tmp_path):
    game = game_with("CREATE TABLE t (x)", "INSERT INTO t VALUES (zeroblob(100000))")
    with LocalChain(game, tmp_path / "store") as chain:
        chain.db.pragma("max_page_count", 20)
        with pytest.raises(SetupError, match="free disk space"):
            chain.mine()
        assert chain.height == 0


@pytest.fixture
def shared(tmp_path):
    """A store whose every block writes 20 kB, and its snapshots."""
    game = game_with("CREATE TABLE t (x)", "INSERT INTO t VALUES (randomblob(10000))")
    with ExitStack() as stack:
        db = stack.enter_context(closing(open_database(tmp_path / "store", game, "regtest")))
        views = stack.enter_context(closing(snapshots.Snapshots(tmp_path / "store")))
        store = Store(db, game, writing=views.writing)
        store.reset(Tip("0", 0))
        yield store, views


def test_the_log_stays_bounded_under_readers_that_always_overlap(shared, tmp_path, monkeypatch):
    store, views = shared
    monkeypatch.setattr(snapshots, "WAL_LIMIT", 200_000)
    sizes = []

    def read(started, release):
        with views.reading() as db:
            db.execute("SELECT count(*) FROM t").fetchall()
            started.set()
            release.wait(30)

    # Each reader is let go only after the next has begun, or has had to wait for it.
    readers = [(threading.Event(), threading.Event()) for _ in range(60)]
    threads = [threading.Thread(target=read, args=events) for events in readers]
    threads[0].start()
    for thread, ((_, release), (started, _)) in zip(
        threads[1:], itertools.pairwise(readers), strict=True
    ):
        thread.start()
        started.wait(0.02)
        release.set()
        assert started.wait(30)
        attach_next(store)
        sizes.append((tmp_path / "store-wal").stat().st_size)
    readers[-1][1].set()
    for thread in threads:
        thread.join()
    assert 200_000 < max(sizes) < 400_000


def test_a_cursor_left_half_read_does_not_freeze_later_snapshots(shared):
    store, views = shared
    attach_next(store)
    attach_next(store)
    with views.reading() as db:
        forgotten = db.execute("SELECT x FROM t")
        next(forgotten)
    attach_next(store)
    with views.reading() as db:
        assert db.execute("SELECT count(*) FROM t").get == 3
