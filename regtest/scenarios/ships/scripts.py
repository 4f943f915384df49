"""The scripts. In each, alice is honest and runs our daemon."""

from channel.engine import Policy
from channel.keys import REGTEST
from channel.moves import abort_move, dispute_move
from regtest.harness.expecting import expect
from regtest.harness.stage import running_stage
from regtest.scenarios.catalogue import Options, Scenario
from regtest.scenarios.ships.sea import CONCEDED, UNCONCEDED, Sailor, Sea, fleet_of
from ships.chain import ships_game
from ships.fleet import cell_name, random_fleet, read_board
from ships.fleet.bitboard import first_cell
from ships.player import Shoot, ships_player

_IMPATIENT = Policy(concede_seconds=0.2)
_ONE_SHIP_SHORT = """
    xxxx.xxx
    ........
    xxx.xx..
    ........
    xx.xx...
    ........
    ........
    ........
"""


async def honest_game(sea: Sea) -> None:
    alice, bob = await sea.stage.actor("alice"), await sea.opponent("bob")
    await sea.begin(alice, bob)
    sea.tell("They shoot by turns and sign every move. The chain sees none of it.")
    await sea.conceded_to(await sea.play())


async def abort(sea: Sea) -> None:
    alice, bob = await sea.stage.actor("alice"), await sea.stage.actor("bob")
    channel_id = await sea.stage.create(alice)

    await sea.chain.send(bob.name, abort_move(channel_id))
    await sea.chain.mine()
    expect(await sea.chain.channel(channel_id) is not None, True, "whether the channel is open")
    sea.tell("The channel is not bob's, so it stays open. Nobody joins, and alice gives up.")

    await sea.chain.send(alice.name, abort_move(channel_id))
    await sea.chain.mine()
    state = (await sea.chain.ask("getcurrentstate"))["gamestate"]
    expect(state, {"channels": {}, "gamestats": {}}, "the game state")
    sea.tell("The GSP says: the channel is gone, and nobody has won or lost.")


async def lie_about_a_hit(sea: Sea) -> None:
    fleet = random_fleet()
    denied = first_cell(fleet)
    alice, bob = await sea.stage.actor("alice"), await sea.rogue("bob", fleet, 1 << denied)
    await sea.begin(alice, bob)
    sea.tell(f"alice hits a ship on {cell_name(denied)}, and bob calls it a miss.")
    await _unmask(sea, alice, "His fleet has a ship where he said water")


async def illegal_fleet(sea: Sea) -> None:
    fleet = read_board(_ONE_SHIP_SHORT)
    alice, bob = await sea.stage.actor("alice"), await sea.rogue("bob", fleet)
    await sea.begin(alice, bob)
    sea.tell("bob has left a ship out, so that alice can never sink them all.")
    await _unmask(sea, alice, "His fleet is illegal")


async def _unmask(sea: Sea, alice: Sailor, finding: str) -> None:
    await sea.win(alice)
    board = await alice.state()
    expect(board is not None and board.positions[await alice.seat()] != 0, True, "alice's reveal")
    sea.tell("No legal fleet fits his answers. Her daemon sees that, and makes him reveal.")
    sea.tell(f"{finding}, so he has lost. He does not concede.")
    await sea.ending(alice, UNCONCEDED)


async def stall_and_timeout(sea: Sea) -> None:
    alice, bob = await sea.stage.actor("alice"), await sea.opponent("bob")
    await sea.begin(alice, bob)
    await sea.score(alice, 5)
    await sea.miss(alice)
    await bob.its_turn()
    await bob.stop()
    sea.tell("After five hits, bob walks away on his turn. alice does nothing about it.")
    sea.tell(f"Her daemon gives him {Policy().silent_blocks} blocks, and then starts the clock.")
    await sea.ending(alice, ("timeout",))


async def stale_dispute(sea: Sea) -> None:
    alice, bob = await sea.stage.actor("alice"), await sea.opponent("bob")
    await sea.begin(alice, bob)
    await sea.score(alice, 1)
    old_proof = alice.proof()
    await sea.score(alice, 5)
    await _dispute_in_vain(sea, bob, old_proof, defender="alice")
    await sea.win(alice)
    await sea.conceded_to(alice)


async def _dispute_in_vain(sea: Sea, bob: Sailor, old_proof: bytes, defender: str) -> None:
    sea.tell("bob digs out an old state with alice on turn, and claims that she is stalling.")
    await sea.chain.send(bob.name, dispute_move(sea.channel_id, old_proof))
    await sea.chain.mine()
    disputed = await sea.chain.channel(sea.channel_id)
    expect("disputeheight" in disputed, True, "whether the clock runs")

    answers = await sea.chain.mine_next("an answer to the dispute")
    expect([move.name for move in answers], [defender], "the senders of answers")
    resolved = await sea.chain.channel(sea.channel_id)
    expect("disputeheight" in resolved, False, "whether the clock runs")
    old, new = (channel["state"]["turncount"] for channel in (disputed, resolved))
    sea.tell(f"Turn {new} beats turn {old}, and the clock stops.")


async def loser_will_not_sign(sea: Sea) -> None:
    alice = await sea.stage.actor("alice", policy=_IMPATIENT)
    bob = await sea.rogue("bob", random_fleet())
    await sea.begin(alice, bob)
    await sea.win(alice)
    sea.tell("alice sinks the last ship. bob neither signs nor concedes.")
    sea.tell("Her daemon does not wait for a block: it takes the winning state to the chain.")
    await sea.chain.mine_next("alice to claim her win")
    await sea.ending(alice, UNCONCEDED)


async def crash_and_resume(sea: Sea) -> None:
    alice, bob = await sea.stage.process_actor("alice"), await sea.opponent("bob")
    await sea.begin(alice, bob)
    await sea.score(alice, 9)
    fleet = await fleet_of(alice)
    await sea.miss(alice)
    await bob.its_turn()
    await alice.stop()
    sea.tell(f"alice's daemon, process {alice.child.process.pid}, gets SIGKILL in mid-game.")

    await bob.order(Shoot(first_cell(fleet)))
    sea.tell("bob fires at one of her ships, and waits.")
    await alice.start()
    expect(await fleet_of(alice), fleet, "alice's fleet after the crash")
    board = await bob.its_turn()
    expect(board.shots_at[await alice.seat()].hits.bit_count(), 1, "bob's hits")
    sea.tell("Started again, it has her fleet and salt from its journal, and admits the hit.")
    await sea.win(alice)
    await sea.conceded_to(alice)


async def reorged_join(sea: Sea) -> None:
    alice, bob = await sea.stage.actor("alice"), await sea.opponent("bob")
    creator: Sailor
    if sea.options.opponent_seat:
        creator, ousted, joiner = alice, bob, await sea.opponent("carol")
    else:
        creator, ousted, joiner = bob, await sea.stage.actor("carol"), alice
    sea.channel_id = await sea.stage.create(creator)
    late_join = await sea.stage.join(joiner, sea.channel_id)
    sea.tell(f"{joiner.name} and {ousted.name} both want to join, and a miner picks {ousted.name}.")
    await sea.chain.mine_only(await sea.stage.join(ousted, sea.channel_id))
    for sailor in (creator, ousted):
        await sailor.start(sea.channel_id)
    await sea.set_fleets(creator, ousted)
    await sea.score(ousted, 3)

    sea.tell(f"{ousted.name} has scored three hits, when a reorg takes that block back.")
    await sea.chain.reorg(await sea.chain.tip())
    await sea.chain.mine_only(late_join)
    await ousted.stop()
    await joiner.start(sea.channel_id)
    if creator is alice:
        expect("myships" in await alice.show(), False, "whether alice keeps her fleet")
        sea.tell("alice's fleet has been shot at, so her daemon waits for a new one.")
    await sea.set_fleets(creator, joiner)
    await sea.chain.mine()
    sea.tell(f"{ousted.name}'s join comes too late, and is ignored.")
    await sea.win(alice)
    await sea.conceded_to(alice)


async def reorged_close(sea: Sea) -> None:
    alice, bob = await sea.stage.actor("alice"), await sea.opponent("bob")
    await sea.begin(alice, bob)
    await sea.win(alice)
    await sea.conceded_to(alice)

    sea.tell("Ten blocks later, a reorg takes the close back, and its transaction is lost.")
    await sea.chain.reorg(await sea.chain.tip(), lose_transactions=True)
    expect(await sea.chain.result(sea.channel_id), None, "the result after the reorg")
    sea.tell("The channel is open again, but the daemons have stayed on watch.")
    await sea.chain.mine_next("the channel to be closed again")
    await sea.ending(alice, CONCEDED)


async def tower(sea: Sea) -> None:
    tower_url = await sea.stage.tower("tower")
    alice, bob = await sea.stage.actor("alice", tower_url=tower_url), await sea.opponent("bob")
    await sea.begin(alice, bob)
    await sea.score(alice, 1)
    old_proof = alice.proof()
    await sea.score(alice, 5)
    await sea.miss(alice)
    await alice.stop()
    sea.tell("alice's daemon gives each proof to a tower. After a shot, she goes offline.")
    await _dispute_in_vain(sea, bob, old_proof, defender="tower")
    await sea.chain.mine(sea.options.rules.dispute_blocks)
    expect(await sea.chain.result(sea.channel_id), None, "the result while alice is away")
    sea.tell("When the dispute would have run out, the game is still on. alice returns.")
    await alice.start()
    await sea.win(alice)
    await sea.conceded_to(alice)

    sea.tell("Her next opponent is mallory, who never concedes.")
    await sea.begin(alice, await sea.rogue("mallory", random_fleet()))
    await sea.win(alice)
    await alice.stop()
    sea.tell("alice wins, and goes offline at once. The tower claims the win for her.")
    await sea.ending(alice, UNCONCEDED)


_SCRIPTS = (
    honest_game,
    abort,
    lie_about_a_hit,
    illegal_fleet,
    stall_and_timeout,
    stale_dispute,
    loser_will_not_sign,
    crash_and_resume,
    reorged_join,
    reorged_close,
    tower,
)


async def run(scenario: Scenario, options: Options) -> None:
    [script] = [each for each in _SCRIPTS if each.__name__ == scenario.name.replace("-", "_")]
    game, player = ships_game(options.rules, REGTEST), ships_player(options.rules)
    async with running_stage(game, player, xayad=options.xayad, tell=options.tell) as stage:
        await script(Sea(stage, options))
