"""An opponent who runs no engine. He sees all that we publish, and cheats in any game."""

from channel import moves
from channel.keys import Key
from channel.rules import STATE_TOPIC, Outcome
from tests.simulation import wire
from tests.simulation.wire import Link

HABITS = {
    "walks away": 0.2,
    "never concedes": 0.4,
    "takes back a loss": 0.4,
    "resends": 0.3,
    "has our address": 0.02,
    "has the address invalid": 0.06,
}
"""With the share of rogues who have each."""
TRICKS = (
    "stalls",
    "stale dispute",
    "hasty dispute",
    "pads a state",
    "pads a state on chain",
    "pads moves and signatures",
    "forks",
    "forks on chain",
    "junk",
)
_MAX_TRICKS = 8
_PATIENCE_BLOCKS = 3


class Rogue:
    def __init__(self, world, name, me, ways=(), rate=0.0):
        """`ways` are habits and tricks. He tries each trick at `rate` per turn."""
        self.world = world
        self.name = name
        self.me = me
        self.ways = ways
        self.key = Key.generate()
        self.address = self.key.address(world.table.network)
        self._rules, self._rng = world.table.rules, world.rng
        self._rate, self._tricks_left = rate, _MAX_TRICKS
        self._leaves_at = self._rng.choice((1, 2, 3, 4, 9, 30)) if "walks away" in ways else None
        self._roots = {}
        """For each reinit, the states signed by the other player that he has moved from."""
        self._lines = {}
        """For each reinit, the proofs that he has made."""
        self._silent_until = self._moved_at = 0
        self._gone = "has our address" in ways  # Then he cannot sign.

    def tries(self, trick, rate=None):
        if trick not in self.ways or not self._tricks_left:
            return False
        if self._rng.random() >= (rate or self._rate):
            return False
        self._tricks_left -= 1
        self.world.note(f"rogue: {trick}")
        return True

    def sign(self, pairing, topic, data):
        if self.address == "invalid":  # Anything that is no signature counts as his.
            return bytes(self._rng.choice((1, 1, 65, 65, 900, 1050)))
        return self.key.sign(pairing.text_to_sign(topic, data))

    def see(self, pairing, links):
        """A proof that ends in a state which the other player signed, or the opening."""
        roots, root = self._roots.setdefault(pairing.meta.reinit, []), links[-1]
        if self._gone or any(root.data == old.data for old in roots[-4:]):
            return
        if roots and self._count(root) < self._count(roots[-1]):
            return
        roots.append(root)
        self._moved_at = self.world.node.height
        if self._leaves_at is not None and self._count(root) >= self._leaves_at:
            self._gone = True
            self.world.note("rogue: walks away")
            return
        if self.tries("stalls"):
            self._silent_until = self.world.node.height + self._rng.randint(2, 14)
        self.world.soon(self._take_turn, pairing, root)

    def _take_turn(self, pairing, root):
        if self.world.node.height < self._silent_until:
            self.world.after(self.world.block_seconds, self._take_turn, pairing, root)
            return
        if self._takes_back(pairing, root):
            return
        self._make_trouble(pairing, root)
        line = self.run(pairing, root)
        if len(line) > 1:
            self._deliver(pairing, line)
        self._close(pairing, line[-1].state)

    def _takes_back(self, pairing, root):
        """A fork pays best once the other player has shown his hand."""
        roots = self._roots[pairing.meta.reinit]
        if self._rules.outcome(root.state) != Outcome(1 - self.me) or len(roots) < 2:
            return False
        if not self.tries("takes back a loss", 1):
            return False
        self.file(pairing, self.run(pairing, roots[-2], rival=True), self._rng.choice("ddr"))
        self._silent_until = self.world.node.height + 1
        return True

    def _make_trouble(self, pairing, root):
        earlier = self._roots[pairing.meta.reinit][-4:-1]
        for trick in ("forks", "forks on chain"):
            if earlier and self.tries(trick):
                base = self._rng.choice([*earlier, *[earlier[-1]] * 3])
                if len(line := self.run(pairing, base, rival=True)) == 1:
                    continue
                if trick == "forks":
                    self.say(pairing, line)
                else:
                    self.file(pairing, line, self._rng.choice("ddr"))
        lines = self._lines.get(pairing.meta.reinit)
        if lines and self.tries("stale dispute"):
            self.file(pairing, self._rng.choice(lines), "d")
        if self.tries("junk"):
            self.world.broadcast(self._rng.randbytes(40))
            self.world.broadcast(wire.message(self._rng.randbytes(32), [root]))
            self.say(pairing, [root, root])

    def run(self, pairing, root, *, rival=False):
        """His moves in a row from `root`, as a proof."""
        line = [root]
        while self._rules.whose_turn(state := line[-1].state) == self.me:
            move = self.world.table.rogue_move(pairing, state, self, rival=rival and len(line) == 1)
            if move is None:
                break
            line.append(self.link(pairing, state, move))
        if len(line) > 1:
            self._lines.setdefault(pairing.meta.reinit, []).append(line)
        return line

    def link(self, pairing, state, move):
        state = self._rules.apply(state, move, pairing)
        self.world.referee.note_ending(pairing, state)
        data = self._rules.encode(state)
        return Link(move, data, (self.sign(pairing, STATE_TOPIC, data),), state)

    def padded(self, pairing, line, size):
        data = self.world.table.pad_state(line[-1].data, size)
        signatures = (self.sign(pairing, STATE_TOPIC, data),)
        return [*line[:-1], line[-1]._replace(data=data, signatures=signatures)]

    def room(self, line):
        """The size of last state with which `line` just fits on chain."""
        used = wire.write_links(line).ByteSize() - len(line[-1].data)
        return moves.max_proof_bytes(self._rules.game_id) - used - 3

    def _deliver(self, pairing, line):
        if self.tries("pads a state on chain"):
            size = self.room(line) - self._rng.choice((0, 0, self._rng.randrange(400)))
            line = self._lines[pairing.meta.reinit][-1] = self.padded(pairing, line, size)
            self.file(pairing, line, self._rng.choice("ddr"))
            return
        if self.tries("hasty dispute"):
            self.file(pairing, line, "d")
            return
        if self.tries("pads a state"):
            line = self.padded(pairing, line, self._rng.randrange(600, 1500))
        elif self.tries("pads moves and signatures"):
            line = [self._stuffed(link) for link in line]
        elif len(line) > 2 and self._rng.random() < 0.3:
            self.say(pairing, line[:2])
        self.say(pairing, line)

    def _stuffed(self, link):
        spare = [self._rng.randbytes(size) for size in (65, 65, 700)]
        move = link.move and self.world.table.pad_move(link.move, 900)
        return link._replace(move=move, signatures=(*spare, *link.signatures * 2))

    def say(self, pairing, line):
        self.world.broadcast(wire.message(pairing.meta.reinit, line))

    def file(self, pairing, line, kind):
        make = moves.dispute_move if kind == "d" else moves.resolution_move
        return self.send(make(pairing.channel_id, wire.write_links(line).SerializeToString()))

    def send(self, move):
        node, value = self.world.node, moves.name_value(self._rules.game_id, move)
        return node.pending_txid(self.name, value) or node.send(self.name, value)

    def _close(self, pairing, state):
        outcome = self._rules.outcome(state)
        if outcome is None:
            return
        if outcome.winner != self.me and "never concedes" in self.ways:
            self.world.note("rogue: never concedes")
        elif move := self.world.table.rogue_close(pairing, state, self):
            self.send(move)

    def on_block(self, pairing, channel):
        """He answers disputes, and presses a player who keeps him waiting."""
        if pairing.meta.reinit not in self._roots:
            opening = Link(b"", self._rules.encode(pairing.opening), (), pairing.opening)
            self.see(pairing, [opening])
        if self._gone or self.world.node.height < self._silent_until:
            return
        stored = wire.read_stored(self._rules, channel.proof)
        lines = self._lines.get(pairing.meta.reinit, [])[-4:]
        line = max([stored, *lines], key=lambda line: self._count(line[-1]))
        self._close(pairing, self._roots[pairing.meta.reinit][-1].state)
        if "resends" in self.ways:
            self.say(pairing, line)
        if channel.dispute_height is not None:
            if self._rules.whose_turn(stored[-1].state) == self.me and line is not stored:
                self.file(pairing, line, "r")
        elif self.world.node.height - self._moved_at >= _PATIENCE_BLOCKS:
            self._moved_at, turn = self.world.node.height, self._rules.whose_turn(line[-1].state)
            if turn != self.me:
                self.file(pairing, line, "r" if turn is None else "d")

    def _count(self, link):
        return self._rules.turn_count(link.state)
