"""An honest player: the real keeper in a process that can die, its wallet, and a person."""

from channel.engine import Engine, effects, events
from channel.errors import BadCommand, PeerFault
from channel.journal import Journal, JournalError
from channel.keeper import Keeper
from channel.keys import Key
from tests.simulation.disk import Disk

_DISK_RETRY_SECONDS = 0.5


class Daemon:
    """It does for the keeper what the asyncio driver does, on the world's clock."""

    def __init__(self, world, name, policy, *, wallet_signs):
        self.world = world
        self.name = name
        self.engine = Engine(world.table.player(), world.table.network, policy)
        self.keeper = None
        self.away = False
        self.locked = False
        self.moments = 0
        """How often it could have died so far: around each write, sync and send."""
        self.doom = None
        """(moment, kind) of its next crash."""
        self._files = {}
        self._dead = False
        self._errands, self._deferred = [], []
        self._alarm, self._thinking = None, False
        self._open()
        self._wallet_key = Key.generate() if wallet_signs else None
        self.address = (self._wallet_key or self._journal.new_key()).address(world.table.network)

    def _open(self):
        self.disk = Disk(self._files, self._moment)
        with self.disk.mounted() as vfs:
            table = self.world.table
            self._journal = Journal(self.world.datadir, table.rules, table.network, vfs=vfs)

    def start(self):
        if self.keeper is not None:
            return
        if self._journal is None:
            self._open()
        self.keeper = Keeper(self.engine, self._journal, self.world.node.channel_id, self.name)
        if self._dead:
            self._bury()
        else:
            self.world.soon(self.look)
            self.world.soon(self.feed, events.RelayConnected())

    def stop(self):
        if self.keeper is not None:
            self.keeper.claim.release()
        if self._journal is not None:
            self.disk.moment, self.disk.fault = lambda: None, None
            self._journal.close()
            self.disk.unregister()
        self.keeper = self._journal = self._alarm = None
        self._errands, self._deferred, self._dead = [], [], False

    def crash(self, kind):
        """`kind` is "kill" or "power cut"."""
        if self.keeper is not None:
            self._die(kind)
            self._bury()

    def _moment(self):
        self.moments += 1
        if self.doom is not None and self.moments >= self.doom[0] and not self._dead:
            self._die(self.doom[1])

    def _die(self, kind):
        """Keep the disk as it is now. What the process does from here on reaches nobody."""
        self.world.note(kind, self.name)
        self._files = {
            path: file.after_kill() if kind == "kill" else file.after_power_cut(self.world.rng)
            for path, file in self.disk.files.items()
        }
        self._dead, self.doom = True, None

    def _bury(self):
        self.stop()
        self.world.after(self.world.downtime(), self.start)

    def look(self, *, sees_mempool=True):
        if self.keeper is not None:
            node, txids = self.world.node, self.keeper.seat.txids if sees_mempool else ()
            self.feed(events.ChainSeen(node.view(), {txid: txid in node.mempool for txid in txids}))

    def hear(self, message):
        self.feed(events.MessageReceived(message))

    def feed(self, event):
        if self.keeper is None:
            return
        if isinstance(event, events.ChainSeen):
            self._deferred = [old for old in self._deferred if type(old) is not events.ChainSeen]
        for effect in self._handle(event):
            self._carry_out(effect)
        if self._dead:
            self._bury()
        else:
            self._set_alarm()
            self._prompt()

    def _handle(self, event):
        try:
            return self.keeper.handle(event, self.world.now)
        except JournalError:
            self.world.note("write refused", self.name)
            if not isinstance(event, events.Command) and event not in self._deferred:
                self._deferred.append(event)
        except PeerFault:
            if not isinstance(event, events.MessageReceived):
                raise
            self.world.note("message refused", self.name)
        except BadCommand:
            self.world.note("order refused", self.name)
        return []

    def _carry_out(self, effect):
        if isinstance(effect, effects.Advanced | effects.Notice):
            return
        self._moment()
        if self._dead:
            return
        self.world.referee.leaves(self, effect)
        if isinstance(effect, effects.Broadcast):
            self.world.broadcast(effect.message)
        else:
            self._errand(self._sign if isinstance(effect, effects.Sign) else self._submit, effect)
        self._moment()

    def _errand(self, action, subject):
        """A request has left the process, so it takes effect even if the process dies."""
        errands, keeper = self._errands, self.keeper

        def run():
            if run in errands:
                errands.remove(run)
                if (answer := action(subject)) and self.keeper is keeper:
                    self._errand(lambda event: self.keeper is keeper and self.feed(event), answer)

        errands.append(run)
        self.world.soon(run)

    def _sign(self, effect):
        signature = None if self.locked else self._wallet_key.sign(effect.text)
        return events.Signed(effect.text, signature)

    def _submit(self, effect):
        node = self.world.node
        txid = node.pending_txid(self.name, effect.value) if effect.once else None
        for name, value in () if txid else effect.unless_pending:
            if theirs := node.pending_txid(name, value):
                return events.Submitted(effect.purpose, effect.value, theirs, opponents=True)
        if txid is None and not self.locked:
            txid = node.send(self.name, effect.value)
            self.world.note(f"sent {effect.purpose}", self.name)
        return events.Submitted(effect.purpose, effect.value, txid)

    def _set_alarm(self):
        now = self.world.now
        moment = now + _DISK_RETRY_SECONDS if self._deferred else self.keeper.seat.wake_at
        if moment is not None and (self._alarm is None or moment < self._alarm):
            self._alarm = moment
            self.world.after(max(0.001, moment - now), self._ring, moment)

    def _ring(self, moment):
        if moment == self._alarm:
            self._alarm = None
            self._catch_up()

    def _catch_up(self):
        keeper, waiting, self._deferred = self.keeper, self._deferred, []
        for event in [*waiting, events.Tick()]:
            if self.keeper is keeper:
                self.feed(event)

    def _prompt(self):
        seat = self.keeper.seat
        if not (self._thinking or self.away) and seat.best and seat.best.last.turn == seat.me:
            self._thinking = True
            self.world.soon(self._think)

    def _think(self):
        self._thinking = False
        position = self.keeper and self.engine.position(self.keeper.seat, self.world.now)
        if not position or self.away or position.proof.last.turn != position.me:
            return
        if position.resigned or self.keeper.seat.match.draft or self._deferred or self.disk.fault:
            return
        if (order := self.world.table.order(position)) is not None:
            self.feed(events.Order(order))

    def resign(self):
        if self.keeper is not None and self.keeper.seat.match is not None:
            self.world.referee.resigned.add((self.name, self.keeper.seat.channel.meta.reinit))
            self.feed(events.Resign())

    def do_its_best(self):
        """The promise's assumption: it is running, sees the chain, and its wallet answers."""
        self.doom, self.locked = None, False
        self.start()
        self.disk.fault = None
        self._catch_up()
        for _ in range(2):  # The first look may only tell it that an earlier try failed.
            self.look()
            while self._errands:
                self._errands[0]()
