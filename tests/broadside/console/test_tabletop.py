import re
import subprocess
import sys
from pathlib import Path

import pytest

from gsp import SetupError

tabletop = pytest.importorskip("tabletop")

RESIGNING_ENGINE = """
import sys
for line in sys.stdin:
    print("= resign\\n" if line.startswith("genmove") else "=\\n", flush=True)
"""


async def test_a_picked_friend_plays_chats_and_is_watched(start, run):
    alice = start("play", "chess", "--friend", "--name", "alice", "--colour", "white")
    game_id = (await alice.shows(r"--join (\w+)"))[1]
    await run("join", "chess", game_id, "--name", "eve", "--yes", "--comment", "[b]me!")
    bob = start("play", "chess", "--join", game_id, "--name", "bob")
    await alice.shows(r"1 +eve +1500 +\[b\]me!\n +2 +bob")
    assert "Accepted by eve (1500), bob (1500)." in await run("lobby", "chess")
    assert "No challenge is open" in await run("lobby", "go")
    with pytest.raises(SetupError, match="a challenge to chess"):
        await run("join", "go", re.search(r"\w{64}", await run("lobby", "chess"))[0], "--name", "x")
    alice.type("2")
    await alice.shows("Your move")
    assert re.search(rf"{game_id}\w+ +alice +bob", await run("watch", "chess"))

    fan = start("watch", "chess", game_id, "--name", "fan")
    await fan.shows(r"alice \(white\) plays bob \(black\)")
    fan.type("say mate is near")
    alice.type("say good luck", "f3", "g4")
    await bob.shows(r"\[chat\] alice: good luck")
    await fan.shows(r"\[spectator\] fan: mate is near")
    assert "mate is near" not in bob.output
    bob.type("e5", "Qh4")
    await fan.shows(r"(?s)bob: Qh4#.*The GSP says: bob \(black\) wins by checkmate")
    assert "good luck" not in fan.output
    await bob.shows("fan: mate is near")
    record = Path((await bob.shows(r"record is in (.*)\n"))[1])
    assert len(tabletop.verify_records(record.read_bytes())) == 1  # noqa: ASYNC240
    assert re.search(r"bob +1662 +1 +1 +0 +0 +0\nalice +1338", await run("stats", "chess"))
    assert "lost: checkmate" in await run("stats", "chess", "alice")

    await alice.shows("Type rematch")
    alice.type("rematch")
    await bob.shows("alice offers a rematch")
    bob.type("rematch")
    await bob.shows(r"bob \(white\) plays alice \(black\)")
    bob.type("e4 draw")
    await alice.shows("bob: e4, and offers a draw")
    alice.type("accept")
    await bob.shows("The GSP says: A draw")


async def test_a_script_resumes_its_own_game_and_plays_a_rematch(run):
    assert "Ke3 is not a legal move" in await run("play", "chess", script=["Ke3", "e4"])
    assert "Resuming" not in await run("play", "go")
    output = await run("play", "chess", script=["moves", "resign", "rematch", "resign"])
    assert "\ne4, " in output
    assert "after 2 games: 0 won, 0 drawn, 2 lost" in output


async def test_an_engine_takes_ones_own_seat(run, tmp_path):
    (engine := tmp_path / "engine.py").write_text(RESIGNING_ENGINE)
    words = ["--my_engine", f"{sys.executable} {engine}", "--colour", "white", "--size", 5]
    assert "computer-bot (black) wins by resignation" in await run("play", "go", *words)


async def test_two_bots_play_go(start):
    bots = [start("bot", "go", "--size", 5, "--games", 1) for _ in range(2)]
    for each in bots:
        assert "after 1 game" in await each.ended()


def test_without_the_extra_it_says_what_to_install():
    hidden = "import sys; sys.modules['chess'] = None; from broadside.cli import main; "
    command = [sys.executable, "-c", hidden + "sys.exit(main(['play', 'chess']))"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("broadside: chess and Go need the tabletop extra.")
