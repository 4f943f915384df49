"""One honest Xayaships daemon in the simulated world, against an opponent that a test moves."""

from channel.encoding import from_base64
from channel.engine import events
from ships import moves
from ships.board import Phase
from ships.fleet import ALL_CELLS
from ships.fleet.bitboard import cells_of
from ships.player import SetFleet, Shoot
from tests.simulation import wire
from tests.simulation.rogue import Rogue
from tests.simulation.ships_table import SALT
from tests.simulation.world import NAMES
from tests.support.fleets import FLEET

SHIPS, WATER = list(cells_of(FLEET)), list(cells_of(ALL_CELLS & ~FLEET))
"""Both players have the same fleet."""
HIT, MISS = moves.reply(hit=True), moves.reply(hit=False)
REVEAL = moves.position_reveal(FLEET, SALT)


class _Puppet(Rogue):
    def see(self, pairing, links):
        self.seen = links

    def on_block(self, pairing, channel):
        pass


class Duel:
    def __init__(self, world, me, policy, wallet_signs=False, address=None):
        self.world, self.node, self.rules = world, world.node, world.table.rules
        self.daemon = world.seat_daemon(me, policy, wallet_signs=wallet_signs)
        self.daemon.away = True
        self.he = world.rogue = _Puppet(world, NAMES[1 - me], 1 - me)
        self.he.address = self.daemon.address if address == "ours" else address or self.he.address
        world.open_channel()
        self.meet()

    def meet(self):
        """The chain has a new reinit."""
        self.pairing = self.world.pairing
        self.world.table.fleets[self.pairing.meta.reinit, self.he.me] = FLEET
        opening = self.pairing.opening
        self.he.seen = [wire.Link(b"", self.rules.encode(opening), (), opening)]
        self.settle()

    @property
    def ours(self):
        """The last state that our daemon has signed and let out."""
        return self.he.seen[-1]

    @property
    def board(self):
        return self.daemon.keeper.seat.best.last.state

    def settle(self):
        self.world.pass_time(0.6)

    def mine(self, blocks=1, txids=None):
        for _ in range(blocks):
            self.world.mine(txids)
            self.settle()

    def order(self, order):
        self.daemon.feed(events.Order(order))
        self.settle()

    def line(self, *his_moves, root=None):
        line = [root or self.ours]
        for move in his_moves:
            line.append(self.he.link(self.pairing, line[-1].state, move))
        return line

    def next_move(self):
        return self.world.table.rogue_move(self.pairing, self.ours.state, self.he)

    def padded(self, line, size=None):
        """By default, so that it only just fits on chain."""
        return self.he.padded(self.pairing, line, size or self.he.room(line))

    def say(self, line):
        self.he.say(self.pairing, line)
        self.settle()

    def file(self, line, kind="d"):
        """His move is mined ahead of any of ours."""
        self.mine(txids=[self.he.file(self.pairing, line, kind)])

    def pending(self):
        """(kind, the turn count of its state) for each of our moves in the mempool."""
        found = []
        for move in self.node.mempool.values():
            [(kind, fields)] = move.data.items()
            if move.name == self.daemon.name:
                proof = "state" in fields and from_base64(fields["state"])
                links = proof and wire.read_stored(self.rules, proof)
                found.append((kind, links[-1].state.turn_count if links else None))
        return found

    def begin(self):
        """Play until our player, who opened the channel, is to shoot."""
        self.order(SetFleet(FLEET))
        self.say(self.line(self.next_move()))
        assert self.board.phase is Phase.SHOOT
        if self.board.turn == self.he.me:
            self.say(self.line(moves.shot(WATER[-1])))
        return self

    def shoot(self, cell):
        self.order(Shoot(cell))
        return self.ours

    def hit(self, cells):
        for cell in cells:
            self.shoot(cell)
            self.say(self.line(HIT))

    def be_sunk(self):
        """He is on turn, and knows our fleet."""
        for cell in cells_of(FLEET & ~self.board.shots_at[1 - self.he.me].guessed):
            self.say(self.line(moves.shot(cell)))
        self.say(self.line(REVEAL))
        if self.ours.state.statement is not None:
            self.he.send(self.world.table.rogue_close(self.pairing, self.ours.state, self.he))

    def ending(self):
        [ending] = self.world.finish()
        return ending
