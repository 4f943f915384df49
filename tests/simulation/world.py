"""One channel and all that surrounds it, on a clock of its own. One seed decides everything."""

import contextlib
import heapq
import itertools
import random
from collections import Counter
from unittest import mock

from channel import moves
from channel.engine import Policy, events
from channel.rules import Pairing
from tests.simulation.daemon import Daemon
from tests.simulation.node import Node
from tests.simulation.referee import Referee
from tests.simulation.rogue import Rogue
from tests.simulation.table import Broken

NAMES = ("alice", "bob")
_FINAL_DEPTH = 5
_MAX_BLOCKS = 600
_LOOK_SECONDS = 5
_MAX_LOOKS = 400


@contextlib.contextmanager
def new_world(make_table, seed, datadir):
    rng = random.Random(seed)
    # Keys and each seat's entropy come from the seed too.
    with mock.patch("secrets.token_bytes", random.Random(f"secrets {seed}").randbytes):
        world = World(make_table(rng), rng, datadir)
        try:
            yield world
        finally:
            for daemon in world.daemons:
                daemon.stop()
            world.node.chain.close()


class World:
    """Left alone, nothing in it fails. A `Storm` sees to that."""

    def __init__(self, table, rng, datadir):
        self.table = table
        self.rng = rng
        self.datadir = datadir
        self.node = Node(table.chain_game())
        self.referee = Referee(self)
        self.daemons = []
        self.rogue = None
        self.storm = None
        self.pairing = None
        """The latest that the chain has had."""
        self.relay_up = True
        self.block_seconds = 4.0
        self.now = 0.0
        self.trace = []
        self.counts = Counter()
        self._agenda = []
        self._order = itertools.count()

    def seat_daemon(self, index, policy=Policy(), *, wallet_signs=False):  # noqa: B008
        self.daemons.append(Daemon(self, NAMES[index], policy, wallet_signs=wallet_signs))
        return self.daemons[-1]

    def seat_rogue(self, index, ways=(), rate=0.0):
        self.rogue = Rogue(self, NAMES[index], index, ways, rate)
        if "has our address" in ways:
            self.rogue.address = self.daemons[0].address
            self.note("rogue: has our address")
        elif "has the address invalid" in ways:
            self.note("rogue: has the address invalid")
            self.rogue.address = "invalid"
        return self.rogue

    def open_channel(self):
        self.node.channel_id = self._enter(NAMES[0], self.table.create_move)
        self.node.mine([self.node.channel_id])
        for daemon in self.daemons:
            daemon.start()
        self.mine([self.send_join()])

    def send_join(self):
        channel_id = self.node.channel_id
        return self._enter(NAMES[1], lambda address: self.table.join_move(channel_id, address))

    def _enter(self, name, move_for):
        [player] = [each for each in (*self.daemons, self.rogue) if each and each.name == name]
        return self.node.send(name, moves.name_value(self.node.game_id, move_for(player.address)))

    def record(self, *entry):
        self.trace.append((round(self.now, 4), *entry))

    def note(self, kind, *details):
        self.counts[kind] += 1
        self.record(kind, *details)

    def after(self, seconds, action, *arguments):
        heapq.heappush(self._agenda, (self.now + seconds, next(self._order), action, arguments))

    def soon(self, action, *arguments):
        self.after(self.rng.uniform(0.01, 0.1), action, *arguments)

    def pass_time(self, seconds):
        """No block is mined meanwhile."""
        end = self.now + seconds
        while self._agenda and self._agenda[0][0] <= end:
            self.now, _, action, arguments = heapq.heappop(self._agenda)
            action(*arguments)
        self.now = end

    def downtime(self):
        return self.storm.duration() if self.storm else 0.2

    def broadcast(self, message):
        for daemon in self.daemons if self.relay_up else ():
            for delay in self.storm.delays() if self.storm else (0.05,):
                self.after(delay, daemon.hear, message)

    def restore_relay(self):
        self.relay_up = True
        for daemon in self.daemons:
            self.soon(daemon.feed, events.RelayConnected())

    def leak(self, pairing, links):
        """The rogue reads the relay's input and the mempool, so no fault hides a proof from him."""
        if self.rogue:
            self.rogue.see(pairing, links)

    def mine(self, txids=None):
        """A block of `txids`, or of whatever the miner picks. No player loses for want of one."""
        node, pressed = self.node, self._last_chance()
        if pressed:
            self.note("last block of a dispute", pressed.name)
            pressed.do_its_best()
        if txids is None:
            txids = self.storm.pick(pressed and pressed.name) if self.storm else list(node.mempool)
        node.mine(txids)
        self.record("block", node.height, [(m.name, *m.data) for m in node.blocks[-1].moves])
        self.announce()

    def announce(self):
        channel = self.node.channel
        self.referee.on_block(channel)
        if channel is not None and channel.joined:
            self.pairing = Pairing(self.table.rules, self.table.network, channel.id, channel.meta)
            if self.rogue:
                self.rogue.on_block(self.pairing, channel)
        for daemon in self.daemons:
            self.soon(self.storm.look if self.storm else Daemon.look, daemon)

    def _last_chance(self):
        """The honest daemon, if any, whose time runs out with the next block."""
        channel, rules = self.node.channel, self.table.rules
        if channel is None or channel.dispute_height is None:
            return None
        if self.node.height + 1 < channel.dispute_height + rules.dispute_blocks:
            return None
        if self.rogue and self._may_be_cancelled():
            return self.daemons[0]
        name = NAMES[rules.whose_turn(channel.state(rules))]
        return next((daemon for daemon in self.daemons if daemon.name == name), None)

    def _may_be_cancelled(self):
        """Whether a dispute is running that both players must end, since nobody would win it."""
        channel = self.node.channel
        if channel.dispute_height is None:
            return False
        return not self.table.player().timeout_wins(channel.state(self.table.rules))

    def finish(self):
        """Play until the close is deep. The ending of each honest player, or `Broken`."""
        while self.node.height < _MAX_BLOCKS and not self._settled():
            self.pass_time(self.block_seconds * self.rng.uniform(0.2, 1.8))
            if self.storm:
                self.storm.strike()
            self.mine()
        result = self.node.result
        return [self.referee.verdict(each.name, self.pairing, result) for each in self.daemons]

    def play_off_chain(self):
        """Without a block no dispute can help, so honest players must finish by the relay."""
        for _ in range(_MAX_LOOKS):
            if self.node.channel is None or self.referee.is_over(self.pairing):
                return
            if self._may_be_cancelled():
                return
            for daemon in self.daemons:
                daemon.look()
            self.pass_time(_LOOK_SECONDS)
        raise Broken("two honest players could not finish their game off chain")

    def _settled(self):
        result = self.node.channel is None and self.node.result
        return result and self.node.height - result["height"] >= _FINAL_DEPTH
