"""The faults of one run. Each run has a few kinds of its own, so that rare pairs do meet."""

FAULTS = (
    "message dropped",
    "message repeated",
    "message overtaken",
    "relay outage",
    "kill",
    "power cut",
    "disk full",
    "disk failing",
    "wallet locked",
    "player away",
    "block unseen",
    "mempool unseen",
    "transaction delayed",
    "transaction dropped",
    "transactions reordered",
    "reorg",
    "no blocks",
)
_MAX_REORG = 4
_JOIN_HEIGHT = 2
_SUBJECTS = {"j": "join", "d": "dispute", "r": "resolution"}


class Storm:
    def __init__(self, world, faults):
        self._world = world
        self._rng = world.rng
        self._rates = {fault: self._rng.choice((0.05, 0.15, 0.4)) for fault in faults}
        self._blocks_left = self._rng.choice((10, 25, 60))
        self._old_joins = []

    def _strikes(self, fault):
        return self._blocks_left > 0 and self._rng.random() < self._rates.get(fault, 0)

    def _noted(self, fault, *details):
        if struck := self._strikes(fault):
            self._world.note(fault, *details)
        return struck

    def duration(self):
        return self._world.block_seconds * self._rng.choice((0.02, 0.1, 0.5, 2, 7, 15))

    def delays(self):
        """One for each copy of a message that arrives."""
        if self._noted("message dropped"):
            return []
        first = self._rng.uniform(0.3, 6) if self._noted("message overtaken") else 0.05
        return [first, self.duration()] if self._noted("message repeated") else [first]

    def look(self, daemon):
        if not self._noted("block unseen", daemon.name):
            daemon.look(sees_mempool=not self._noted("mempool unseen", daemon.name))

    def pick(self, favoured):
        """The txids for the next block. Joins and the moves of `favoured` always get in."""
        mempool, picked = self._world.node.mempool, []
        for txid, move in list(mempool.items()):
            if "j" in move.data or move.name == favoured:
                picked.append(txid)
            elif self._noted("transaction dropped", move.name):
                del mempool[txid]
            elif not self._noted("transaction delayed", move.name):
                picked.append(txid)
        if len(picked) > 1 and self._noted("transactions reordered"):
            picked.reverse()
        return picked

    def strike(self):
        """Once before each block."""
        world = self._world
        if world.relay_up and self._noted("relay outage"):
            world.relay_up = False
            world.after(self.duration(), world.restore_relay)
        for daemon in world.daemons:
            self._trouble(daemon)
        if self._strikes("reorg"):
            self._reorg()
        if world.rogue is None and self._noted("no blocks"):
            world.play_off_chain()
        self._blocks_left -= 1

    def _trouble(self, daemon):
        world, rng = self._world, self._rng
        for kind in ("kill", "power cut"):
            if self._strikes(kind):
                if rng.random() < 0.25:
                    world.after(rng.uniform(0, world.block_seconds), daemon.crash, kind)
                else:
                    daemon.doom = daemon.moments + rng.randint(1, 60), kind
        for fault in ("full", "failing"):
            if daemon.keeper and self._noted(f"disk {fault}", daemon.name):
                self._for_a_while(daemon.disk, "fault", fault, None)
        if self._noted("wallet locked", daemon.name):
            self._for_a_while(daemon, "locked", True, False)
        if self._noted("player away", daemon.name):
            self._for_a_while(daemon, "away", True, False)

    def _for_a_while(self, subject, field, value, normal):
        start = self._rng.uniform(0, self._world.block_seconds)
        self._world.after(start, setattr, subject, field, value)
        self._world.after(start + self.duration(), setattr, subject, field, normal)

    def _reorg(self):
        world, node = self._world, self._world.node
        depth = min(self._rng.randint(1, _MAX_REORG), node.height - _JOIN_HEIGHT + 1)
        was_closed = node.channel is None
        world.note("reorg", depth)
        for move in node.detach(depth):
            [kind] = move.data
            if kind in _SUBJECTS:
                world.note(f"reorg of a {_SUBJECTS[kind]}")
            if kind == "j":
                self._replace_join(move)
            elif self._rng.random() < 0.5:
                del node.mempool[move.txid]
        if was_closed and node.channel is not None:
            world.note("reorg of a close")
        if self._rng.random() < 0.5:  # A GSP may show the chain at the fork.
            world.announce()
            world.pass_time(0.3)
        for _ in range(depth):
            world.mine()

    def _replace_join(self, join):
        world, mempool = self._world, self._world.node.mempool
        if self._rng.random() < 0.3:
            return
        del mempool[join.txid]
        if self._old_joins and self._rng.random() < 0.5:
            world.note("join brought back")
            old = self._old_joins.pop()
            mempool[old.txid] = old
        else:
            world.note("join replaced")
            world.send_join()
        self._old_joins.append(join)
