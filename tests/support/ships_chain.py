"""A Xayaships chain without a node. It undoes every block that it applies, and compares."""

from channel import ledger, moves
from channel.keys import REGTEST
from channel.rules import Pairing
from gsp.testing import LocalChain
from ships.chain import ships_game
from tests.support.ships import ADDRESSES, NAMES, encoded


class ShipsChain(LocalChain):
    def __init__(self, rules, **options):
        super().__init__(ships_game(rules, REGTEST), **options)
        self.rules = rules

    def send(self, name, move):
        return self.mine([(name, move)]).moves[0].txid

    def skip(self, blocks):
        for _ in range(blocks):
            self.mine()

    def create(self, name=NAMES[0], address=ADDRESSES[0]):
        return self.send(name, moves.create_move(address))

    def open(self, addresses=ADDRESSES):
        """A channel of alice and bob."""
        channel_id = self.create(address=addresses[0])
        self.send(NAMES[1], moves.join_move(channel_id, addresses[1]))
        return self.pairing(channel_id)

    def pairing(self, channel_id):
        return Pairing(self.rules, REGTEST, channel_id, ledger.find(self.db, channel_id).meta)

    def file(self, key, pairing, proof):
        """Send `d` or `r` from a bystander, and say whether it changed anything."""
        return self.changes("carol", {key: {"id": pairing.channel_id, "state": encoded(proof)}})

    def changes(self, name, move):
        before = self.state()
        self.send(name, move)
        return self.state() != before

    def channel(self, pairing):
        return self.query("getchannel", pairing.channel_id)

    def scores(self):
        return {
            name: (each["won"], each["lost"]) for name, each in self.state()["gamestats"].items()
        }
