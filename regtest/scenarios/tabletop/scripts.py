"""The scripts, each for both games. alice is honest."""

import hashlib
from collections.abc import Sequence

from channel import REGTEST, PeerFault
from channel.moves import resolution_move
from channel.proofs import parse_proof, verify
from regtest.harness.actors import Actor
from regtest.harness.expecting import ScenarioFailed, expect
from regtest.harness.stage import Stage, running_stage
from regtest.scenarios.catalogue import Options, Scenario
from regtest.scenarios.tabletop.plots import PLOTS, Plot
from tabletop import TabletopPlayer, tabletop_game
from tabletop.table import Act, Table, Turn

_DEEDS = {"offer": "offers a game", "accept": "accepts", "confirm": "confirms, and the game begins"}


async def stall(stage: Stage[Table], plot: Plot) -> None:
    alice, bob = await stage.actor("alice"), await stage.actor("bob")
    game_id = await begin(stage, plot, alice, bob)
    await bob.stop()
    stage.tell("bob walks away on his turn. The chain will give him his clock's time, and more.")
    await _ending(stage, game_id, "timeout", "desertion")


async def illegal_move(stage: Stage[Table], plot: Plot) -> None:
    alice, bob = await stage.actor("alice"), await stage.actor("bob")
    game_id = await begin(stage, plot, alice, bob)
    table, move = await bob.its_turn(), Turn(Act.MOVE, 0, plot.foul_move).encode()
    claimed = table._replace(
        board=plot.play_foul(table.board, plot.foul_move),
        turns=table.turns + 1,
        transcript=hashlib.sha256(table.transcript + move).digest(),
    )
    forgery = bob.forge(move, claimed)
    stage.tell(f"bob {plot.foul}, signs that, and sends it to alice and to the chain.")
    try:
        verify(bob.pairing, parse_proof(forgery))
    except PeerFault as fault:
        stage.tell(f"The rules say: {fault}.")
    else:
        raise ScenarioFailed(f"the rules allow {plot.foul_move}")
    await bob.broadcast(forgery)
    await bob.stop()

    await stage.chain.send(bob.name, resolution_move(game_id, forgery))
    await stage.chain.mine()
    expect((await stage.chain.channel(game_id))["state"]["turncount"], 0, "the turn on chain")
    expect(await alice.state(), table, "alice's state")
    stage.tell("Both ignore it, so it is still his turn. He makes no other move.")
    await _ending(stage, game_id, "timeout", "desertion")


async def crash(stage: Stage[Table], plot: Plot) -> None:
    alice, bob = await stage.process_actor("alice"), await stage.actor("bob")
    game_id = await begin(stage, plot, alice, bob)
    await alice.stop()
    stage.tell(f"alice's daemon, process {alice.child.process.pid}, gets SIGKILL.")
    await _play(stage, plot.finish[:1], bob, alice)
    await alice.start()
    stage.tell("Started again, it has the game from its journal, and his move from the relay.")
    await _play(stage, plot.finish[1:], alice, bob)
    await stage.chain.mine_next("the result to be sent to the chain")
    await _ending(stage, game_id, "proven", plot.ending)


async def begin(stage: Stage[Table], plot: Plot, alice: Actor[Table], bob: Actor[Table]) -> str:
    """From the challenge to the end of the opening. Gives the game's id."""
    chain = stage.chain
    offer = {"addr": await alice.new_address(), "offer": plot.offer.show()}
    game_id = await chain.send(alice.name, {"offer": offer})
    await chain.mine()
    acceptance = {"id": game_id, "addr": await bob.new_address(), "comment": "", "blocks": 20}
    await chain.send(bob.name, {"accept": acceptance})
    await chain.mine()
    await chain.send(alice.name, {"confirm": {"id": game_id, "name": bob.name}})
    await chain.mine()
    for actor in (alice, bob):
        await actor.start(game_id)
    await _play(stage, plot.opening, alice, bob)
    await bob.its_turn()
    return game_id


async def _play(stage: Stage[Table], orders: Sequence[str], *actors: Actor[Table]) -> None:
    """By turns, from the first of `actors` on."""
    for number, order in enumerate(orders):
        actor = actors[number % 2]
        await actor.its_turn()
        await actor.order(order)
    stage.tell(f"Off chain, starting with {actors[0].name}: {', '.join(orders)}")


async def _ending(stage: Stage[Table], game_id: str, reason: str, ending: str) -> None:
    await stage.chain.ending(game_id, "alice", [reason])
    ruling = (await stage.chain.ask("getgame", game_id))["game"]["ruling"]
    expect(ruling["ending"], ending, "the ending")
    stage.tell(f"It records the ending as: {ending}.")


_SCRIPTS = {"stall": stall, "illegal-move": illegal_move, "crash": crash}


async def run(scenario: Scenario, options: Options) -> None:
    name, _, script = scenario.name.partition("-")
    game = tabletop_game(REGTEST)
    async with running_stage(
        game, TabletopPlayer(), xayad=options.xayad, tell=options.tell
    ) as stage:
        stage.chain.deeds |= _DEEDS
        await _SCRIPTS[script](stage, PLOTS[name])
