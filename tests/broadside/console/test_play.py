import re
import subprocess
import sys

import pytest

from channel.daemon.host import running_host
from channel.daemon.lobby import Lobby
from gsp import SetupError
from gsp.rpc_client import RpcClient
from ships import moves
from ships.autoplay import play_seat
from ships.board import Phase
from ships.player import ShipsPlayer
from ships.rules import DECLARATION
from tests.support.console import ALL_CELLS
from tests.support.referees import FLEET, SHIP_CELLS
from tests.support.waiting import until

PLAY = [sys.executable, "-m", "broadside", "play"]


def test_a_killed_game_resumes_and_a_script_plays_it_out():
    pipe = subprocess.PIPE
    with subprocess.Popen([*PLAY, "--level=easy"], stdin=pipe, stdout=pipe, text=True) as first:
        first.stdin.write("a1\n")
        first.stdin.flush()
        answer = next(line for line in first.stdout if line.startswith("You shoot at A1"))
        first.kill()
    script = "\r\n".join(["z9", *(f" {cell.upper()} " for cell in ALL_CELLS)]).encode("utf-8-sig")
    second = subprocess.run(PLAY, input=script, capture_output=True, timeout=60)
    output = second.stdout.decode()
    assert (second.returncode, second.stderr) == (0, b"")
    assert "Resuming" in output
    assert "against computer-easy" in output
    assert "'z9' is not a cell" in output
    assert f"already shot at A1, a {answer.split()[-1][:-1]}" in output
    assert re.search(r"The GSP says that \S+ won.*\nSettled in block \d+, by transaction", output)


async def test_the_end_of_input_saves_the_game_and_resigning_loses_it(run):
    output = await run("play", script=["help", "hint"])
    assert "of the 629,736,192 fleets" in output
    resume = re.search(r"To resume it, run:\n  broadside (.*)", output)[1]
    assert "The GSP says that computer-hard won" in await run(*resume.split(), script=["resign"])
    assert "player has won 0 and lost 1." in await run("stats", "player")
    assert re.search(r"computer-hard +1 +0\nplayer +0 +1", await run("stats"))
    assert "Resuming" not in await run("play")


async def test_friends_play_on_when_the_first_terminal_leaves(start, fleet_file):
    host = start("play", "--friend")
    invitation = (await host.shows(r"broadside (play --join \w+)\n"))[1].split()
    guest = start(*invitation, "--fleet", fleet_file)
    await guest.shows("friend plays Xayaships against player")
    await host.interrupt()
    back = start("play", script=[cell.lower() for cell in SHIP_CELLS])
    guest.type(*ALL_CELLS)
    output = await back.ended()
    assert re.findall(r"You shoot at (..): hit", output) == SHIP_CELLS
    assert "You win! The GSP says that player won" in output
    assert "You lose." in await guest.ended()


async def test_a_typed_fleet_is_corrected_until_it_is_legal(run):
    rows = FLEET.split()
    output = await run(
        "play", "--fleet", "-", script=["xxxxxxxx"] * 8 + [rows[0], "x.x", *rows[1:]]
    )
    assert "The fleet is illegal" in output
    assert "Row 2 needs 8 cells" in output
    assert re.search(r"\n1 [#X] [#X] [#X] [#X] [.o] .*\n2 ([.o] ){8}", output)


async def test_an_illegal_fleet_file_is_refused(run, fleet_file):
    fleet_file.write_text(FLEET.replace("xxxx....", "xxxxx..."))
    with pytest.raises(SetupError, match="is illegal"):
        await run("play", "--fleet", fleet_file)


async def test_a_deserter_is_disputed_and_the_close_is_watched_through_a_reorg(real, start, run):
    alice = start("play", "--friend", "--name", "alice", "--yes", *real.flags)
    channel_id = (await alice.shows(r"--join (\w{64})"))[1]
    await run("join", channel_id, "--name", "bob", "--yes", *real.flags)
    await alice.shows("alice plays Xayaships against bob")

    async def mine_until(pattern):
        await until(lambda: re.search(pattern, alice.output) or not real.node.mine())

    await mine_until("your daemon disputes|dispute runs against the opponent")
    await alice.shows("dispute runs against the opponent")
    await mine_until("who has [1-9] blocks? left")
    real.node.mine(10)
    closed = int((await alice.shows(r"let a dispute run out.\nSettled in block (\d+)"))[1])
    await alice.shows("Staying on watch")
    async with RpcClient(real.node.url) as node:
        await node.call("invalidateblock", [await node.call("getblockhash", [closed])])
    await alice.shows("A reorg has reopened")
    real.node.mine()
    await alice.shows(r"(?s)reopened.*You win!.*on watch for 12 more blocks")
    real.node.mine(12)
    assert (await alice.ended()).endswith("The close is buried.\n")


class Liar(ShipsPlayer):
    def decide(self, position):
        decision = super().decide(position)
        denial = decision._replace(move=moves.reply(hit=False))
        return denial if position.state.phase is Phase.ANSWER else decision

    def obey(self, order, notes, position):
        if position is not None and position.state.phase is Phase.SHOOT:
            guessed, _ = position.state.answered_by(1 - position.me)
            order = type(order)(max(cell for cell in range(64) if not guessed >> cell & 1))
        return super().obey(order, notes, position)


async def test_the_player_is_told_of_a_lie(real, start, fleet_file, tmp_path):
    settings = real.network.host_settings("xs", tmp_path / "liar")
    async with running_host(lambda _: Liar(DECLARATION), settings) as host:
        lobby = Lobby(host)
        await lobby.register("liar")
        channel_id = await lobby.create("liar")
        words = ["--join", channel_id, "--name", "alice", "-y", "--fleet", fleet_file]
        alice = start("play", *words, *real.flags, script=ALL_CELLS)
        await play_seat(host.sit(channel_id, "liar"))
        await alice.shows(r"(?s)The opponent has lied.*You win!")
