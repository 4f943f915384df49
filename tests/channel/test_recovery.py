import logging
import os
import subprocess
import sys

import pytest

from channel import recovery
from channel.keys import REGTEST
from channel.recovery import Backlog, Recovery
from tests.support.ships import ADDRESSES, KEYS
from tests.support.waiting import wait_for

BACKLOG = [(f"text {n}", KEYS[n % 2].sign(f"text {n}"), REGTEST) for n in range(150)]
SIGNERS = [ADDRESSES[n % 2] for n in range(150)]


@pytest.fixture
def helpers(monkeypatch):
    """The processes that have been started."""
    started, start = [], recovery._start_helper
    monkeypatch.setattr(recovery, "_start_helper", lambda: started.append(start()) or started[-1])
    monkeypatch.setattr(recovery, "_IDLE_SECONDS", 0.05)
    monkeypatch.setattr(recovery, "_LEAD", 0)
    return started


def test_helpers_recover_a_backlog_and_then_leave(helpers, monkeypatch):
    ahead = Recovery(helpers=2)
    ahead.expect(BACKLOG)
    wait_for(lambda: len(ahead.backlog.found) == len(BACKLOG))
    monkeypatch.delattr(recovery, "recover_address")
    assert [ahead.address(*signed) for signed in BACKLOG] == SIGNERS
    assert [helper.wait(60) for helper in helpers] == [0, 0]


def test_helpers_keep_ahead_of_the_caller_and_get_nothing_twice(monkeypatch):
    monkeypatch.setattr(recovery, "_LEAD", 20)
    monkeypatch.setattr(recovery, "_PARCEL", 10)
    backlog = Backlog(BACKLOG)
    assert [backlog.next_parcel(), backlog.next_parcel()] == [BACKLOG[20:30], BACKLOG[30:40]]
    backlog.look_up(BACKLOG[125])
    assert [backlog.next_parcel(), backlog.next_parcel()] == [BACKLOG[145:], []]


def test_a_later_backlog_gets_a_new_helper(helpers):
    ahead = Recovery(helpers=1)
    for part in (BACKLOG[:10], BACKLOG[10:20]):
        ahead.expect(part)
        wait_for(lambda: not any(thread.is_alive() for thread in ahead._threads))
        assert ahead.backlog.found.keys() == set(part)


def test_junk_is_nobodys_signature_ahead_of_time_too(helpers):
    ahead, junk = Recovery(helpers=1), [("text", bytes(n), REGTEST) for n in (0, 64, 65)]
    ahead.expect(junk)
    wait_for(lambda: len(ahead.backlog.found) == len(junk))
    assert [ahead.address(*signed) for signed in junk] == [None] * len(junk)


@pytest.mark.parametrize("script", [None, "exit 1", "echo nonsense; cat >/dev/null"])
def test_a_helper_that_fails_costs_only_time(script, tmp_path, monkeypatch, caplog):
    python = tmp_path / "python"
    if script:
        python.write_text(f"#!/bin/sh\n{script}\n")
        python.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(python))
    ahead = Recovery(helpers=1)
    with caplog.at_level(logging.WARNING):
        ahead.expect(BACKLOG)
        wait_for(lambda: ahead.helpers == 0)
    assert "recovering signatures on one core" in caplog.text
    assert [ahead.address(*signed) for signed in BACKLOG] == SIGNERS


def test_a_package_in_the_working_directory_is_not_run(helpers, tmp_path, monkeypatch):
    (tmp_path / "channel").mkdir()
    (tmp_path / "channel" / "__init__.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    ahead = Recovery(helpers=1)
    ahead.expect(BACKLOG[:1])
    wait_for(lambda: ahead.backlog.found or not ahead.helpers)
    assert ahead.backlog.found == {BACKLOG[0]: SIGNERS[0]}


EMPLOYER = """
import subprocess, sys, functools
from channel import recovery
subprocess.Popen = functools.partial(subprocess.Popen, pass_fds=[int(sys.argv[1])])
helper = recovery._start_helper()
print(flush=True)
input()
"""


def test_a_helper_does_not_outlive_a_killed_employer():
    watched, held = os.pipe()
    command = [sys.executable, "-c", EMPLOYER, str(held)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, pass_fds=[held], **pipes) as employer:
        os.close(held)
        assert employer.stdout.readline() == b"\n"
        employer.kill()
    with os.fdopen(watched, "rb") as pipe:
        assert pipe.read() == b""  # It ends when the last process that holds it does.
