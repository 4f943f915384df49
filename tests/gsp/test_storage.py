import multiprocessing
import stat
from contextlib import closing

import apsw
import pytest

from gsp import SetupError
from gsp.storage import open_store

FIRST = ["CREATE TABLE t (x); INSERT INTO t VALUES (1)"]
SECOND = [*FIRST, "ALTER TABLE t ADD COLUMN y DEFAULT 2"]


def rows(path, migrations=FIRST, chain="main"):
    with closing(open_store(path, migrations, {"chain": chain}, synced=False)) as db:
        assert db.pragma("journal_mode") == "wal"
        return db.execute("SELECT * FROM t").fetchall()


def test_a_store_is_private_migrates_once_and_refuses_an_older_reader(tmp_path):
    path = tmp_path / "a" / "b" / "store"
    assert rows(path) == [(1,)]
    assert [stat.S_IMODE(each.stat().st_mode) for each in (path, path.parent)] == [0o600, 0o700]
    assert rows(path, SECOND) == rows(path, SECOND) == [(1, 2)]
    with pytest.raises(SetupError, match="format version 2, newer than the 1"):
        rows(path)


def test_a_failed_migration_leaves_the_store_as_it_was(tmp_path):
    rows(tmp_path / "store")
    with pytest.raises(SetupError):
        rows(tmp_path / "store", [*FIRST, "DELETE FROM t; SELECT missing FROM t"])
    assert rows(tmp_path / "store") == [(1,)]


def test_other_labels_are_refused_by_name(tmp_path):
    rows(tmp_path / "store")
    with pytest.raises(SetupError, match="chain 'main', not 'test'"):
        rows(tmp_path / "store", chain="test")


def test_files_that_are_no_store_are_refused_untouched(tmp_path):
    (tmp_path / "text").write_text("no database " * 100)
    with closing(apsw.Connection(str(tmp_path / "foreign"))) as db:
        db.execute("CREATE TABLE theirs (x)")
    for name, complaint in ("text", "damaged"), ("foreign", "another program"):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(SetupError, match=complaint):
            rows(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before
    with pytest.raises(SetupError, match="cannot open"):
        rows(tmp_path / "text" / "store")


def test_processes_may_create_one_store_at_once(tmp_path):
    def create_stores():
        for number in range(25):
            start.wait(30)
            assert rows(tmp_path / str(number) / "store") == [(1,)]

    context = multiprocessing.get_context("fork")
    start = context.Barrier(3)
    processes = [context.Process(target=create_stores) for _ in range(3)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0, 0]
