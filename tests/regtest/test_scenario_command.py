import os
import signal
import subprocess
import sys

import pytest

from broadside.cli import main
from regtest.harness.expecting import expect
from regtest.scenarios.catalogue import SCENARIOS
from regtest.scenarios.ships import scripts
from tests.support.commands import running
from tests.support.docs import code_blocks, page

GUIDE = page("scenarios")


def test_the_list_and_the_guide_have_every_scenario(capsys):
    assert main(["scenario"]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert listed == [scenario.name for scenario in SCENARIOS]
    assert [name for name in listed if f"`{name}`" not in GUIDE] == []


def test_the_example_in_the_guide_runs(capsys):
    [example] = code_blocks("scenarios")
    exec(example, {"__name__": "example"})
    assert "The GSP says: alice won (timeout)" in capsys.readouterr().out


def test_a_wrong_ending_is_told_and_is_the_exit_status(capsys, monkeypatch):
    monkeypatch.setattr(scripts, "expect", lambda found, wanted, what: expect(0, 1, what))
    assert main(["scenario", "abort"]) == 1
    assert "abort failed: whether the channel is open should be" in capsys.readouterr().err


def test_without_the_extra_it_says_what_to_install(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "chess", None)
    for module in ("tabletop", "tabletop.extra"):
        monkeypatch.delitem(sys.modules, module, raising=False)
    assert main(["scenario", "chess", "stall"]) == 1
    assert "[tabletop]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags_shown", "complaint"),
    [("-address\n  -channelid", "runs the declaration rules"), ("-other", "no channel daemon")],
)
def test_a_wrong_peer_is_refused(flags_shown, complaint, tmp_path, capsys):
    peer = tmp_path / "peer"
    peer.write_text(f"#!/bin/sh\necho '  {flags_shown}'\n")
    peer.chmod(0o700)
    assert main(["scenario", "honest", "--rules=statement", f"--peer={peer}"]) == 1
    assert complaint in capsys.readouterr().err


@pytest.mark.parametrize("interrupted", [False, True])
def test_it_leaves_no_file_and_no_process_behind(interrupted, tmp_path):
    places = dict.fromkeys(("HOME", "TMPDIR", "XDG_DATA_HOME"), str(tmp_path))
    options = {"cwd": tmp_path, "env": os.environ | places, "start_new_session": True}
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    name = ["Crash", "and", "resume"] if interrupted else ["abort"]
    with running("broadside", "scenario", *name, **options) as process:
        if interrupted:
            assert any("commit to their fleets" in line for line in process.stdout)
            os.killpg(process.pid, signal.SIGINT)  # As a terminal does it.
        _, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (130 if interrupted else 0, "")
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
