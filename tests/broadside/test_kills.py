"""Real processes, killed by turns in one game."""

import contextlib
import json
import signal

import pytest

from tests.support.commands import board_at, call, running
from tests.support.ships import FLEET_TEXTS, FLEETS, NAMES, cells
from tests.support.waiting import free_port, wait_for


class Service:
    """A command that comes back with the same flags."""

    def __init__(self, stack, *command):
        self.port = free_port()
        self._stack, self._command = stack, (*command, self.port)
        self.start()

    def start(self):
        self._process = self._stack.enter_context(running(*self._command))

    def kill(self):
        self._process.kill()
        assert self._process.wait() == -signal.SIGKILL

    def restart(self):
        self.kill()
        self.start()

    def reach(self, turn_count):
        wait_for(lambda: (board_at(self.port) or {}).get("turncount", 0) >= turn_count)


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield stack


def sink_between_kills(fleet, winner, loser, relay):
    # Who is dead when a shot is fired. The tenth is then on the shooter's disk, and nowhere else.
    dead_at = {3: [loser], 6: [relay], 9: [relay], 17: [loser]}
    for shot, cell in enumerate(cells(fleet)):
        winner.reach(4 + 2 * shot)
        victims = dead_at.get(shot, [])
        for victim in victims:
            victim.kill()
        call(winner.port, "shoot", row=cell // 8, column=cell % 8)
        if shot in (9, 17):
            winner.restart()
        for victim in victims:
            victim.start()


def test_the_rightful_winner_ends_up_on_chain(stack, tmp_path):
    node = Service(stack, "broadside", "node", "--datadir", tmp_path / "node", "--port")
    relay = Service(stack, "broadside", "relay", "--port")
    node_flag = f"--xaya_rpc_url=http://127.0.0.1:{node.port}"
    gsp = Service(stack, "shipsd", node_flag, "--datadir", tmp_path, "--game_rpc_port")
    addresses = [wait_for(lambda: call(node.port, "getnewaddress")) for _ in NAMES]

    def mine():
        call(node.port, "generatetoaddress", 1, addresses[0])

    def send(name, move):
        txid = call(node.port, "name_register", f"p/{name}", json.dumps({"g": {"xs": move}}))
        mine()
        return txid

    channel = send(NAMES[0], {"c": {"addr": addresses[0]}})
    send(NAMES[1], {"j": {"id": channel, "addr": addresses[1]}})
    flags = [node_flag, f"--gsp_rpc_url=http://127.0.0.1:{gsp.port}", f"--channelid={channel}"]
    flags += [f"--broadcast_rpc_url=http://127.0.0.1:{relay.port}", f"--datadir={tmp_path}/seats"]
    daemons = [
        Service(stack, "ships-channel", *flags, "--playername", name, "--rpc_port")
        for name in NAMES
    ]

    # The creator dies between her commitment and the reveal of her seed. No fleet is set twice.
    for daemon, fleet in zip(daemons, FLEET_TEXTS, strict=True):
        daemon.reach(1)
        call(daemon.port, "setposition", fleet)
        if daemon is daemons[0]:
            daemon.restart()
    daemons[0].reach(4)
    seat = board_at(daemons[0].port)["whoseturn"]
    winner, loser = daemons[seat], daemons[1 - seat]

    sink_between_kills(FLEETS[1 - seat], winner, loser, relay)

    def scores():
        if call(node.port, "getrawmempool"):
            mine()
        return call(gsp.port, "getcurrentstate")["gamestate"]["gamestats"]

    assert wait_for(scores) == {
        NAMES[seat]: {"won": 1, "lost": 0},
        NAMES[1 - seat]: {"won": 0, "lost": 1},
    }
