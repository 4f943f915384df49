import stat
import subprocess
import sys
from contextlib import ExitStack, closing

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


OPENER = f"""
import pathlib, sys
from gsp.storage import open_store
for line in sys.stdin:
    db = open_store(pathlib.Path(line.strip()), {FIRST!r}, {{}}, synced=True)
    print(db.execute("SELECT * FROM t").fetchall(), flush=True)
    db.close()
"""


def test_processes_may_create_one_store_at_once(tmp_path):
    command = [sys.executable, "-c", OPENER]
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        openers = [stack.enter_context(subprocess.Popen(command, **options)) for _ in range(3)]
        for number in range(25):
            for opener in openers:
                print(tmp_path / str(number) / "store", file=opener.stdin, flush=True)
            assert [opener.stdout.readline() for opener in openers] == ["[(1,)]\n"] * 3
