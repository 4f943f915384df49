"""Turns a seed into a run: the players, their ways and the weather."""

from functools import partial

from ships.rules import DECLARATION, STATEMENT
from tests.simulation import rogue
from tests.simulation.ships_table import ShipsTable
from tests.simulation.storm import FAULTS, Storm
from tests.simulation.table import Broken
from tests.simulation.tabletop_tables import ChessTable, GoTable
from tests.simulation.world import new_world

GAMES = {
    "ships": (partial(ShipsTable, STATEMENT), partial(ShipsTable, DECLARATION)),
    "chess": (ChessTable,),
    "go": (GoTable,),
}
"""For each game, what makes its `Table` from a `Random`. Seeds take these in turn."""


def run_seed(game, seed, datadir, trace=None):
    """The world after its run, or `Broken`. Its events are added to `trace` either way."""
    tables = GAMES[game]
    with new_world(tables[seed % len(tables)], seed, datadir) as world:
        world.trace = [] if trace is None else trace
        try:
            _cast(world)
            world.open_channel()
            world.storm.strike()
            for ending in world.finish():
                world.note(f"ending: {ending}")
        except Exception as error:
            replay = f"python -m tests.simulation --game {game} --replay {seed}"
            raise Broken(f"{error!r}. Replay it with: {replay}") from error
    return world


def _cast(world):
    rng = world.rng
    world.note(f"rules: {world.table.rules.name}")
    world.block_seconds = rng.choice((0.7, 2.0, 5.0))
    seats = rng.choice(((0, 1), (0,), (1,), (0,), (1,)))
    for index in seats:
        wallet_signs = rng.random() < 0.5
        world.note("signer: wallet" if wallet_signs else "signer: channel key")
        daemon = world.seat_daemon(index, wallet_signs=wallet_signs)
        if rng.random() < 0.04:
            world.after(rng.uniform(0, 5), daemon.resign)
    if len(seats) == 1:
        _cast_rogue(world, 1 - seats[0])
    world.storm = Storm(world, rng.sample(FAULTS, rng.choice((1, 3, 5, 8, len(FAULTS)))))


def _cast_rogue(world, index):
    rng = world.rng
    ways = rng.sample(rogue.TRICKS, rng.randint(0, 3))
    ways += [way for way in world.table.tricks if rng.random() < 0.2]
    ways += [habit for habit, rate in rogue.HABITS.items() if rng.random() < rate]
    ways = [way for way in ways if way not in world.table.impossible]
    world.record("ways", ways)
    world.seat_rogue(index, ways, rng.choice((0.05, 0.2, 0.5)))
