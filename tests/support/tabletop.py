"""Games of chess and Go for tests: signed in memory, on a local chain, or over a real network."""

import contextlib
import os
import random
import shutil

import chess
import pytest

from channel import REGTEST, Channel, Pairing, Participant, moves, running_host
from channel.proofs import make_step, opening_proof, shortest
from gsp.testing import LocalChain
from regtest.network import running_network
from tabletop import RULES, Challenges, Offer, TabletopPlayer, open_session, tabletop_game
from tabletop.rules import seating
from tabletop.table import Act, Turn, fingerprint
from tests.support.ships import ADDRESSES, KEYS, NAMES
from tests.support.waiting import until

FOOLS_MATE = "f2f3 e7e5 g2g4 d8h4"


def program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}:/usr/games")
    return found or pytest.skip(f"{name} is not installed; it is a Debian package")


class Game:
    """Both players of one game, with every state signed. alice is player 0."""

    def __init__(self, game="chess", *, pairing=None, names=NAMES, **offered):
        offer = Offer(game=game, **offered)
        players = tuple(map(Participant, names, ADDRESSES))
        meta = seating(players, offer.settle(1500, 1500)[1], offer.comment)
        self.pairing = pairing or Pairing(RULES, REGTEST, "ab" * 32, meta)
        self.steps = [opening_proof(self.pairing).last]

    @property
    def table(self):
        return self.steps[-1].state

    @property
    def proof(self):
        return shortest(self.pairing, self.steps[-2:])

    def take(self, act, text="", spent=0):
        move, player = Turn(act, spent, text).encode(), self.table.turn
        table = RULES.apply(self.table, move, self.pairing)
        data = RULES.encode(table)
        assert RULES.decode(data) == table
        signature = KEYS[player].sign(self.pairing.text_to_sign("state", data))
        self.steps.append(make_step(RULES, move, data, table, {player: signature}))
        return self

    def play(self, line, spent=0):
        for move in line.split():
            self.take(Act.MOVE, move, spent)
        return self

    def branch(self, turns):
        """The same game as it was after `turns`."""
        other = Game(pairing=self.pairing)
        other.steps = self.steps[: turns + 1]
        return other

    def evidence(self):
        """That the last state was signed, as its mover's opponent would show it."""
        step = self.steps[-1]
        return (fingerprint(step.data)[2:] + next(iter(step.signatures.values()))).hex()


def long_chess_game(plies, seed=1):
    """Moves in UCI. It captures or pushes a pawn only to put off the seventy-five-move rule."""
    rng, board = random.Random(seed), chess.Board()
    while board.ply() < plies:
        candidates = list(board.legal_moves)
        rng.shuffle(candidates)
        candidates.sort(key=lambda move: board.is_zeroing(move) != (board.halfmove_clock >= 149))
        for move in candidates:
            board.push(move)
            if not board.is_game_over() and not board.is_check():
                break
            board.pop()
        else:
            raise AssertionError("the game came to an end")
    return " ".join(move.uci() for move in board.move_stack)


class Chain(LocalChain):
    def __init__(self):
        super().__init__(tabletop_game(REGTEST))

    def send(self, name, move):
        """Mines it, and gives its id."""
        assert len(moves.name_value(RULES.game_id, move)) <= moves.MAX_VALUE_BYTES
        return self.mine([(name, move)]).moves[0].txid

    def offer(self, name="alice", **offered):
        offered = {"game": "chess", "colour": "first", **offered}
        return self.send(name, {"offer": {"addr": ADDRESSES[0], "offer": offered}})

    def accept(self, game_id, name="bob", **fields):
        fields = {"id": game_id, "addr": ADDRESSES[1], "comment": "", "blocks": 20, **fields}
        self.send(name, {"accept": fields})

    def confirm(self, game_id, name="alice", contender="bob"):
        self.send(name, {"confirm": {"id": game_id, "name": contender}})

    def start(self, **offered):
        game_id = self.offer(**offered)
        self.accept(game_id)
        self.confirm(game_id)
        meta = Channel.from_json(self.query("getchannel", game_id)).meta
        return Game(pairing=Pairing(RULES, REGTEST, game_id, meta))

    def dispute(self, game, name="alice"):
        self.send(name, moves.dispute_move(game.pairing.channel_id, game.proof.encoded))

    def resolve(self, game, name="alice"):
        self.send(name, moves.resolution_move(game.pairing.channel_id, game.proof.encoded))

    def concede(self, game, name):
        self.send(name, moves.loss_move(game.pairing.channel_id, game.pairing.meta.reinit))

    def wait(self, blocks):
        for _ in range(blocks):
            self.mine()

    def ruling(self, game):
        ruling = self.query("getgame", game.pairing.channel_id)["ruling"]
        return ruling and (ruling["ending"], ruling["winner"])

    def blocks_until_ruling(self, game):
        start = self.height
        while self.ruling(game) is None:
            assert self.height - start < 200
            self.mine()
        return self.height - start


class Club:
    """A node, a GSP and a relay, with a host for each name. It mines only when asked."""

    def __init__(self, stack, network, datadir):
        self._stack, self.network, self._datadir = stack, network, datadir
        self.desks = {}
        self.hosts = {}

    def host(self, name, policy=None):
        settings = self.network.host_settings(RULES.game_id, self._datadir / name, policy)
        return running_host(lambda _: TabletopPlayer(), settings)

    async def join(self, name):
        self.hosts[name] = await self._stack.enter_async_context(self.host(name))
        self.desks[name] = Challenges(self.hosts[name])
        await self.desks[name].lobby.register(name)
        await self.mine()

    async def mine(self, blocks=1):
        """Returns once the GSP has them."""
        tip = self.network.node.mine(blocks)[-1]
        lobby = self.desks["alice"].lobby
        await lobby.until(lambda reply: reply.get("blockhash") == tip, "getnullstate")

    async def mine_transaction(self):
        await until(lambda: self.network.node.mempool_size)
        await self.mine()

    async def confirm(self, game="chess", **offered):
        offer = Offer(game=game, **{"colour": "first", **offered})
        game_id = await self.desks["alice"].offer("alice", offer)
        await self.mine()
        await self.desks["bob"].accept("bob", game_id)
        await self.mine()
        await self.desks["alice"].confirm("alice", game_id, "bob")
        await self.mine()
        return game_id

    async def sit(self, game_id, name):
        session = await self._stack.enter_async_context(
            open_session(self.hosts[name], game_id, name)
        )
        await session.started()
        return session

    async def start(self, game="chess", **offered):
        game_id = await self.confirm(game, **offered)
        return [await self.sit(game_id, name) for name in NAMES]


@contextlib.asynccontextmanager
async def running_club(datadir):
    async with contextlib.AsyncExitStack() as stack:
        network = await stack.enter_async_context(running_network(datadir, tabletop_game(REGTEST)))
        club = Club(stack, network, datadir)
        for name in NAMES:
            await club.join(name)
        yield club


async def play(sessions, *orders):
    """Each order is given by whoever is on turn."""
    for order in orders:
        await until(lambda: any(each.my_turn for each in sessions))
        await next(each for each in sessions if each.my_turn).order(order)
