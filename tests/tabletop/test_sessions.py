"""Whole games between daemons, over the embedded node, a GSP and the relay."""

import asyncio
import subprocess
import sys

import pytest
from msgspec.structs import replace

from channel import BadCommand, Policy, moves
from channel.engine.broadcasting import broadcast_message
from channel.engine.events import MessageReceived
from gsp import SetupError
from gsp.process import first_of
from regtest.node import mine_automatically
from tabletop import RULES, Offer, open_engine, open_session, play_seat, verify_records
from tabletop.table import Act
from tests.support import tabletop as support
from tests.support.tabletop import Game, play, program
from tests.support.waiting import until


async def settle(club, *sessions):
    await club.mine_transaction()
    return [await each.settled() for each in sessions]


def signing_by_hand(club, session, monkeypatch):
    """The session's game, to be played with the players' own keys."""
    players = session.pairing.meta.participants
    keys = [club.hosts[each.name].journal.key_for(each.address) for each in players]
    monkeypatch.setattr(support, "KEYS", keys)
    return Game(pairing=session.pairing)


async def test_a_game_is_played_watched_settled_archived_and_offered_again(club):
    white, black = sessions = await club.start(comment="good luck")
    await club.join("carol")
    watcher = await club.sit(white.game_id, "carol")
    with pytest.raises(BadCommand, match="not your turn"):
        await black.order("e5")
    with pytest.raises(BadCommand, match="watching"):
        await watcher.order("resign")
    with pytest.raises(SetupError, match="not over"):
        await white.record()
    await play(sessions, "f3", "e5", "g4", "Qh4")
    await settle(club, white, black, watcher)
    view = watcher.view()
    assert [move["text"] for move in view["moves"]] == ["f3", "e5", "g4", "Qh4#"]
    assert (view["status"], view["me"], view["comment"]) == ("closed", None, "good luck")
    assert view["result"]["text"] == "bob (black) wins by checkmate."
    assert watcher.archived is None
    for session in sessions:
        [report] = verify_records(session.archived.read_bytes())
        assert (report.sealed_by, report.ruled_in_block) == (session.name, None)
    again = await club.desks["alice"].rematch("alice", white.game_id)
    await club.mine()
    offer = (await club.desks["bob"].challenge(again))["offer"]
    assert (offer["to"], offer["colour"], offer["rematch_of"]) == ("bob", "black", white.game_id)
    assert (await club.desks["bob"].profile("bob"))["chess"]["won"] == 1


async def test_challenges_that_cannot_work_are_refused_with_the_reason(club):
    alice, bob = club.desks.values()
    game_id = await alice.offer("alice", Offer(game="go", to="carol"))
    await club.mine()
    for attempt, why in [
        (bob.accept("bob", game_id), "to 'carol' alone"),
        (bob.accept("bob", "f" * 64), "no open challenge"),
        (bob.accept("bob", "12"), "64 hex digits"),
        (alice.accept("alice", game_id), "another name"),
        (alice.confirm("alice", game_id, "bob"), "has not accepted"),
        (bob.withdraw("bob", game_id), "neither made nor accepted"),
        (bob.rematch("bob", game_id), "played no game"),
    ]:
        with pytest.raises(SetupError, match=why):
            await attempt
    await alice.withdraw("alice", game_id.upper())
    await club.mine()
    assert await bob.until_confirmed(game_id) is None


async def test_a_draw_is_declined_and_then_agreed(club):
    white, black = sessions = await club.start()
    await play(sessions, "e4 draw")
    await black.until(lambda: black.my_turn)
    assert black.view()["draw_offered_by"] == 0
    await black.order("decline")
    assert black.view()["draw_offered_by"] is None
    await play(sessions, "e5", "draw", "Nf3", "accept")
    await settle(club, white)
    assert white.view()["result"]["text"] == "A draw by agreement."


async def test_go_players_disagree_play_on_and_agree(club):
    black, _ = sessions = await club.start("go", size=5, komi=0.5)
    walls = [f"{column}{row}" for row in range(1, 6) for column in "CD"]
    await play(sessions, *walls, "pass", "A3", "pass", "pass")
    await play(sessions, "dead A3 D1", "dispute", "pass", "pass", "dead a3", "accept")
    await settle(club, black)
    assert black.view()["board"]["score"]["points"] == [15, 10.5]
    assert "RE[B+4.5]" in black.archived.read_text()
    assert verify_records(black.archived.read_bytes())[0].result.endswith("by 4.5 points.")


async def test_resigning_out_of_turn_gives_a_record_with_the_ruling(club):
    white, black = sessions = await club.start()
    await play(sessions, "e4")
    await black.until(lambda: black.my_turn)
    await white.order("Resign")
    [ruling] = await settle(club, black)
    [report] = verify_records(black.archived.read_bytes())
    assert report.result == "bob (black) wins by resignation."
    assert report.ruled_in_block == str(ruling["height"])


async def test_a_flag_falls_by_itself(club):
    white, _ = sessions = await club.start(seconds_per_move=1)
    await play(sessions, "e4")
    await settle(club, white)
    assert white.view()["result"]["text"] == "alice (white) wins on time."


@pytest.mark.parametrize(
    ("game", "first", "illegal"), [("chess", "e4", "e7e4"), ("go", "D4", "D4")]
)
async def test_an_illegal_move_counts_as_silence_and_silence_loses(
    club, monkeypatch, game, first, illegal
):
    alice = await club.sit(await club.confirm(game, seconds_per_move=60), "alice")
    await alice.order(first)
    forged = signing_by_hand(club, alice, monkeypatch)
    forged.steps.append(alice.driver.position.proof.last)
    forged.play({"chess": "e7e5", "go": "E5"}[game])
    forged.steps[-1] = replace(forged.steps[-1], move=f"move 0 {illegal}".encode())
    alice.driver.feed(MessageReceived(broadcast_message(alice.pairing.meta.reinit, forged.proof)))
    assert alice.table.turns == 1
    await club.mine(6)
    await club.mine_transaction()
    await alice.until(lambda: alice.view()["dispute"])
    assert alice.view()["dispute"] == {"against": 1, "blocks_left": 12}
    await club.mine(12)
    assert (await alice.settled())["ending"] == "desertion"
    assert verify_records(alice.archived.read_bytes())[0].ruled_in_block


async def test_a_game_without_a_first_move_is_cancelled(club):
    white, black = await club.start(seconds_per_move=30)
    await club.mine(6)
    await club.mine_transaction()
    await club.mine(11)
    await asyncio.gather(white.settled(), black.settled())
    assert (black.view()["result"]["ending"], black.archived) == ("cancelled", None)


async def test_a_late_first_move_does_not_leave_the_game_to_be_cancelled(club, monkeypatch):
    black = await club.sit(await club.confirm(seconds_per_move=30), "bob")
    await club.mine(6)
    await club.mine_transaction()
    late = signing_by_hand(club, black, monkeypatch).play("e2e4")
    await black.until(lambda: black.view()["dispute"])
    black.driver.feed(MessageReceived(broadcast_message(black.pairing.meta.reinit, late.proof)))
    with pytest.raises(BadCommand, match="wait a block"):
        await black.order("e5")
    await club.mine_transaction()
    await black.until(lambda: black.my_turn)
    await club.mine(11)
    assert (await club.desks["bob"].game(black.game_id))["ruling"] is None


async def test_a_player_thinks_through_a_dispute_and_is_saved_at_its_end(club):
    _, black = sessions = await club.start(seconds_per_move=600)
    await play(sessions, "e4")
    await club.mine(6)
    await club.mine_transaction()
    await club.mine(20 + 3)
    await black.until(lambda: (black.view()["dispute"] or {}).get("blocks_left") == 7)
    assert black.my_turn
    await club.mine()
    await club.mine_transaction()
    await black.until(lambda: black.view()["dispute"] is None)
    assert "dispute was running out" in black.view()["notices"][0]
    assert (black.table.turns, black.ruling) == (2, None)


async def test_a_move_taken_back_on_chain_loses_even_across_a_restart(club, monkeypatch):
    game_id = await club.confirm(seconds_per_move=30)
    async with open_session(club.hosts["bob"], game_id, "bob") as black:
        await black.started()
        blunder = signing_by_hand(club, black, monkeypatch).play("f2f3")
        await club.hosts["alice"].relay.send(
            game_id, broadcast_message(black.pairing.meta.reinit, blunder.proof)
        )
        await black.until(lambda: black.my_turn)
    better = blunder.branch(0).play("e2e4")
    await club.desks["alice"].lobby.send("alice", moves.dispute_move(game_id, better.proof.encoded))
    await club.mine()
    black = await club.sit(game_id, "bob")
    while black.ruling is None:
        await club.mine()
        await black.driver.flush()
    assert (black.ruling["ending"], black.ruling["winner"]) == ("double signing", 1)
    assert "two states" in verify_records(black.archived.read_bytes())[0].result


async def test_a_tower_answers_a_stale_draw_for_a_player_who_is_away(club, monkeypatch):
    game_id = await club.confirm(seconds_per_move=30)
    async with open_session(club.hosts["alice"], game_id, "alice") as white:
        await white.started()
        game = signing_by_hand(club, white, monkeypatch).take(Act.OFFER, "e2e4")
    stale = game.branch(1).take(Act.DRAW)
    message = broadcast_message(game.pairing.meta.reinit, game.play("e7e5 g1f3").proof)
    await club.join("tower")
    async with club.host("watch", Policy(signs=False)) as tower:
        guard = tower.sit(game_id, "alice", sender="tower")
        guard.feed(MessageReceived(message))
        await club.desks["bob"].lobby.send("bob", moves.dispute_move(game_id, stale.proof.encoded))
        await club.mine()
        await club.mine_transaction()
    channel = await club.desks["bob"].lobby.channel(game_id)
    assert (channel.state(RULES), channel.dispute_height) == (game.table, None)


async def test_the_players_chat_is_private_and_the_spectators_waits_for_the_end(club):
    game_id = await club.confirm()
    white = await club.sit(game_id, "alice")
    await white.say("[bold]are  you\nthere?")
    await club.join("carol")
    black, watcher = await club.sit(game_id, "bob"), await club.sit(game_id, "carol")
    room, relay = white._chat._room, club.hosts["carol"].relay
    for junk in (b"", b"x" * 99, bytes(65) + b"[" * 9000, bytes(65) + b'["bob","x",1.0,"","hi"]'):
        await relay.send(room, junk)
    await watcher.say("play e4")
    await watcher.until(lambda: watcher.view()["chat"])
    await until(lambda: black.view()["chat"])
    await black.say("yes ✓")

    def heard(session):
        return [(line["name"], line["text"]) for line in session.view()["chat"]]

    private = [("alice", "[bold]are you there?"), ("bob", "yes ✓")]
    await until(lambda: heard(white) == heard(black) == private)
    assert heard(watcher) == [("carol", "play e4")]
    overheard = relay.listen(room)
    messages = [await anext(overheard) for _ in range(9)]
    await overheard.aclose()
    assert not any(b"there" in each for each in messages if isinstance(each, bytes))
    with pytest.raises(BadCommand, match="one line of text"):
        await white.say("\x1b[2J")
    await white.order("resign")
    assert ("carol", "play e4") in heard(white)


async def engine_game(club, game, command, **offered):
    sessions = await club.start(game, **offered)
    async with open_engine(command, game, seconds=0.01) as engine:
        players = asyncio.gather(play_seat(sessions[0], engine), play_seat(sessions[1]))
        await first_of(players, mine_automatically(club.network.node, interval=30))
    assert sessions[0].ruling["winner"] == 0
    assert verify_records(sessions[0].archived.read_bytes())[0].ruled_in_block is None
    return sessions[0]


async def test_stockfish_wins_on_chain_and_pgn_extract_reads_the_record(club):
    stockfish, extract = program("stockfish"), program("pgn-extract")
    white = await engine_game(club, "chess", stockfish, comment='a "quoted" \\ ] {remark}')
    command = [extract, "-s", "--checkmate", white.archived]
    done = await asyncio.to_thread(subprocess.run, command, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert verify_records(done.stdout) == verify_records(white.archived.read_bytes())


async def test_gnu_go_wins_on_chain_and_loads_the_record(club):
    gnugo = program("gnugo")
    quick = f"{gnugo} --mode gtp --chinese-rules --level 0 --min-level 0 --max-level 0 --seed 1"
    black = await engine_game(club, "go", quick, size=9, comment="a ] \\ (;remark)")
    script = f"loadsgf {black.archived}\nlist_stones black\n".encode()
    command = [gnugo, "--mode", "gtp"]
    done = await asyncio.to_thread(subprocess.run, command, input=script, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    stones = done.stdout.decode().split("=")[2].split()
    assert sorted(stones) == sorted(black.table.board.vertices(black.table.board.black))


@pytest.mark.parametrize("game", ["chess", "go"])
@pytest.mark.parametrize(
    ("command", "why"),
    [("no-such-engine", "no program"), ("'", "no command"), ("true", "does not start")],
)
async def test_what_is_no_engine_is_refused(game, command, why):
    with pytest.raises(SetupError, match=why):
        async with open_engine(command, game):
            pass


async def test_an_engine_that_plays_an_illegal_move_is_reported(club, tmp_path):
    script = tmp_path / "engine.py"
    script.write_text("import sys\nfor _ in sys.stdin: print('= Z99\\n', flush=True)")
    black, _ = await club.start("go")
    async with open_engine(f"{sys.executable} {script}", "go") as engine:
        with pytest.raises(SetupError, match="Z99"):
            await play_seat(black, engine)
