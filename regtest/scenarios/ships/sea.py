"""What the Xayaships scripts have in common. They see both fleets, and so can steer a game."""

from collections.abc import Callable

from channel.engine import Policy
from regtest.harness.actors import Actor
from regtest.harness.expecting import expect, until
from regtest.harness.stage import Stage
from regtest.scenarios.catalogue import Options
from regtest.scenarios.ships.peer import Peer
from regtest.scenarios.ships.rogue import Rogue
from ships.board import Board, Phase
from ships.fleet import ALL_CELLS, FLEET_CELLS, best_shot, random_fleet, read_board
from ships.fleet.bitboard import first_cell
from ships.player import SetFleet, Shoot

Sailor = Actor[Board]

CONCEDED = ("conceded", "proven")
"""A loser who is slow to concede is overtaken by the winner's proof."""
UNCONCEDED = ("timeout", "proven")
"""By the rule set: a winning state is disputed, or closes the channel at once."""


class Sea:
    def __init__(self, stage: Stage[Board], options: Options) -> None:
        self.stage = stage
        self.chain = stage.chain
        self.tell = stage.tell
        self.options = options
        self.channel_id = ""
        self._sailors: tuple[Sailor, ...] = ()

    async def opponent(self, name: str) -> Sailor:
        """An honest daemon: the peer, if there is one."""
        path = self.options.peer
        if path is None:
            return await self.stage.actor(name)
        self.tell(f"{name} is played by {path}.")
        settings = self.stage.settings_for(name)
        return await self.stage.cast(Peer(name, self.options.rules, settings, path))

    async def rogue(self, name: str, fleet: int, denied: int = 0) -> Sailor:
        player = Rogue(self.options.rules, fleet, denied)
        return await self.stage.actor(name, player=player, policy=Policy(autopilot=False))

    async def begin(self, hero: Sailor, opponent: Sailor) -> None:
        """From a new channel to the first shot."""
        seated = (hero, opponent) if self.options.opponent_seat else (opponent, hero)
        self.channel_id = await self.stage.pair(*seated)
        await self.set_fleets(*seated)

    async def set_fleets(self, creator: Sailor, joiner: Sailor) -> None:
        self._sailors = (creator, joiner)
        for sailor in self._sailors:
            if "myships" not in await sailor.show():
                await sailor.order(SetFleet(random_fleet()))
        await self._next_shooter()
        self.tell(f"{creator.name} and {joiner.name} commit to their fleets, off chain.")

    async def play(self) -> Sailor:
        """Both shoot as well as they can, to the end. Gives the one who sank the other's fleet."""
        shooter = self._sailors[0]
        while turn := await self._next_shooter():
            seat, board = turn
            shooter = self._sailors[seat]
            await shooter.order(Shoot(best_shot(*board.answered_by(1 - seat))))
        return shooter

    async def score(self, hero: Sailor, hits: int) -> None:
        """Play until `hero` has scored `hits` in all, and is to shoot. The other always misses."""
        target = 1 - self._sailors.index(hero)
        await self._favour(hero, lambda board: board.shots_at[target].hits.bit_count() >= hits)

    async def win(self, hero: Sailor) -> None:
        """Play in favour of `hero`, until the board has a winner."""
        await self._favour(hero, lambda board: False)

    async def miss(self, sailor: Sailor) -> None:
        """One shot, into open water."""
        seat, board = self._sailors.index(sailor), await sailor.its_turn()
        await self._aim(seat, board, ALL_CELLS & ~await fleet_of(self._sailors[1 - seat]))

    async def ending(self, winner: Sailor, reasons: tuple[str, ...]) -> None:
        await self.chain.ending(self.channel_id, winner.name, reasons)
        [loser] = [sailor for sailor in self._sailors if sailor is not winner]
        score = (await self.chain.ask("getplayer", loser.name))["player"]
        expect((score["won"], score["lost"]), (0, 1), f"{loser.name}'s wins and losses")

    async def conceded_to(self, winner: Sailor) -> None:
        self.tell(f"{winner.name} has hit all {FLEET_CELLS} cells, and reveals an honest fleet.")
        await self.chain.mine_next("the channel to be closed")
        await self.ending(winner, CONCEDED)

    async def _favour(self, hero: Sailor, enough: Callable[[Board], bool]) -> None:
        fleets = [await fleet_of(sailor) for sailor in self._sailors]
        while turn := await self._next_shooter():
            seat, board = turn
            if self._sailors[seat] is not hero:
                await self._aim(seat, board, ALL_CELLS & ~fleets[1 - seat])
            elif enough(board):
                return
            else:
                await self._aim(seat, board, fleets[1 - seat])

    async def _aim(self, seat: int, board: Board, cells: int) -> None:
        guessed, hits = board.answered_by(1 - seat)
        left = cells & ~guessed
        cell = first_cell(left) if left else best_shot(guessed, hits)
        await self._sailors[seat].order(Shoot(cell))

    async def _next_shooter(self) -> tuple[int, Board] | None:
        """The seat whose daemon waits for a shot, and its board. None once there is a winner."""

        async def look() -> tuple[int, Board] | None:
            for seat, sailor in enumerate(self._sailors):
                board = await sailor.state()
                if board and (
                    board.winner is not None or (board.phase is Phase.SHOOT and board.turn == seat)
                ):
                    return seat, board
            return None

        seat, board = await until(look, "the next shot to be due")
        return (seat, board) if board.winner is None else None


async def fleet_of(sailor: Sailor) -> int:
    return read_board((await sailor.show())["myships"])
