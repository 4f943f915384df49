"""The installed commands, as separate processes."""

import contextlib
import json
import os
import signal
import subprocess

import pytest

from broadside.rule_sets import named_rules, rules_on
from channel.keys import NETWORKS, REGTEST
from gsp import SetupError
from ships.rules import DECLARATION, STATEMENT
from tests.support.commands import board_at, call, refused, running
from tests.support.ships import FLEET_TEXTS, FLEETS, NAMES, cells
from tests.support.waiting import free_port, wait_for


@pytest.mark.parametrize("rules", ["statement", "declaration"])
def test_a_whole_game_through_the_installed_commands(rules, tmp_path, monkeypatch):
    monkeypatch.setenv("SHIPS_RULES", rules)
    node, gsp, relay, *players = (free_port() for _ in range(5))
    node_flag = f"--xaya_rpc_url=http://127.0.0.1:{node}"

    def send(name, move):
        txid = call(node, "name_register", f"p/{name}", json.dumps({"g": {"xs": move}}))
        call(node, "generatetoaddress", 1, addresses[0])
        return txid

    with contextlib.ExitStack() as stack:
        start = stack.enter_context
        start(running("broadside", "node", "--port", node, "--datadir", tmp_path / "node"))
        start(running("broadside", "relay", "--port", relay))
        stoppable = [
            start(running("shipsd", node_flag, "--game_rpc_port", gsp, "--datadir", tmp_path))
        ]
        addresses = [wait_for(lambda: call(node, "getnewaddress")) for _ in NAMES]
        channel = send("alice", {"c": {"addr": addresses[0]}})
        send("bob", {"j": {"id": channel, "addr": addresses[1]}})
        flags = [
            node_flag,
            f"--gsp_rpc_url=http://127.0.0.1:{gsp}",
            f"--broadcast_rpc_url=http://127.0.0.1:{relay}",
            f"--channelid={channel}",
        ]
        for name, port in zip(NAMES, players, strict=True):
            daemon = running("ships-channel", *flags, "--playername", name, "--rpc_port", port)
            stoppable.append(start(daemon))
        for port, fleet in zip(players, FLEET_TEXTS, strict=True):
            wait_for(lambda port=port: board_at(port))
            call(port, "setposition", fleet)
        assert "another daemon" in refused("ships-channel", *flags, "--playername=alice")

        wait_for(lambda: board_at(players[0])["turncount"] == 4)
        winner = board_at(players[0])["whoseturn"]
        for shots, cell in enumerate(cells(FLEETS[1 - winner])):
            wait_for(lambda n=shots: board_at(players[winner])["turncount"] == 4 + 2 * n)
            call(players[winner], "shoot", row=cell // 8, column=cell % 8)
        wait_for(lambda: call(node, "getrawmempool"))
        call(node, "generatetoaddress", 1, addresses[0])

        scores = wait_for(lambda: call(gsp, "getcurrentstate")["gamestate"]["gamestats"])
        assert scores == {
            NAMES[winner]: {"won": 1, "lost": 0},
            NAMES[1 - winner]: {"won": 0, "lost": 1},
        }
        for port in (gsp, *players):
            call(port, "stop")
        assert [process.wait(30) for process in stoppable] == [0, 0, 0]


def test_a_bad_flag_is_named_and_no_password_is_echoed():
    flags = ["--gsp_rpc_url=http://127.0.0.1:1", "--broadcast_rpc_url=x", "--playername=alice"]
    flags.append("--xaya_rpc_url=http://user:hunter2@127.0.0.1:no-port")
    assert "64 hex digits" in refused("ships-channel", *flags, "--channelid=12")
    complaint = refused("ships-channel", *flags, f"--channelid={'ab' * 32}")
    assert "URL" in complaint
    assert "hunter2" not in complaint


def test_the_rule_set_comes_from_the_flag_then_the_setting_then_the_chain(monkeypatch):
    assert rules_on(REGTEST, named_rules(None)) is STATEMENT
    for chain in ("main", "test"):
        with pytest.raises(SetupError, match="Today's network runs declaration"):
            rules_on(NETWORKS[chain], named_rules(None))
    monkeypatch.setenv("SHIPS_RULES", " Declaration\r")
    assert (named_rules(None), named_rules("statement")) == (DECLARATION, STATEMENT)
    monkeypatch.setenv("SHIPS_RULES", "other")
    with pytest.raises(SetupError, match="SHIPS_RULES is 'other'"):
        named_rules(None)


class TestDemo:
    @pytest.fixture
    def demo(self, tmp_path):
        """Whatever it left behind would be in `tmp_path`."""
        places = dict.fromkeys(("HOME", "TMPDIR", "XDG_DATA_HOME"), str(tmp_path))
        environment = {**os.environ, **places, "PYTHONUNBUFFERED": "1"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return lambda *flags: running(
            "broadside", "demo", *flags, cwd=tmp_path, env=environment, **pipes
        )

    @pytest.mark.parametrize("rules", ["statement", "declaration"])
    def test_it_draws_the_game_and_tells_the_result(self, demo, rules, tmp_path):
        with demo("--rules", rules) as process:
            output, errors = process.communicate(timeout=120)
        assert (process.returncode, errors) == (0, "")
        assert output.count("A B C D E F G H") >= 4
        assert "won 1, lost 0" in output
        assert list(tmp_path.iterdir()) == []

    @pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
    def test_it_leaves_nothing_behind_when_interrupted(self, demo, interruption, tmp_path):
        with demo() as process:
            assert process.stdout.readline().startswith("Started")
            process.send_signal(interruption)
            _, errors = process.communicate(timeout=60)
        assert (process.returncode, errors) == (130, "")
        assert list(tmp_path.iterdir()) == []
