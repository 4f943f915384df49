"""A scriptable stand-in for a Xaya node, over real HTTP and ZeroMQ on loopback."""

import base64
import hashlib
import json
from contextlib import AsyncExitStack
from itertools import count

import zmq
from aiohttp import web

from gsp.listening import listen

GENESIS = "00" * 31 + "01"


class Refusal(Exception):
    pass


class FakeNode:
    """Its attributes are the script: set them to make it misbehave."""

    def __init__(self, seed="node", game_id="nt"):
        self.game_id = game_id
        self.chain_name = "regtest"
        self.credentials = "user:secret"
        self.page_size = 1000
        self.starting = False
        self.downloading = False
        self.zmq_types = ["pubgameblocks", "pubgamepending"]
        self.zmq_host = "127.0.0.1"
        self.tamper = lambda steps: steps
        """Changes the (kind, hash) steps that a catch-up really sends."""
        self.blocks = {GENESIS: {"hash": GENESIS, "height": 0}}
        self.moves = {}
        self.active = [GENESIS]
        self.mempool = []
        self.tracked = False
        self.requested_from = []
        self.port = 0
        self._hashes = (hashlib.sha256(f"{seed}{n}".encode()).hexdigest() for n in count())
        self._running = AsyncExitStack()

    @property
    def url(self):
        return f"http://user:secret@127.0.0.1:{self.port}"

    @property
    def tip(self):
        return self.active[-1]

    async def start(self):
        """Like a real node, it keeps its RPC port and forgets the tracked games."""
        context = self._running.enter_context(zmq.Context())
        self._socket = self._running.enter_context(context.socket(zmq.PUB))
        self._socket.linger, self._socket.sndhwm = 0, 0
        self._zmq_port = self._socket.bind_to_random_port("tcp://127.0.0.1")
        server = listen(self._handle, "127.0.0.1", self.port)
        self.port = (await self._running.enter_async_context(server)).port

    async def stop(self):
        self.tracked = False
        await self._running.aclose()

    def entry(self, name, data):
        return {"txid": next(self._hashes), "name": name, "move": data}

    def mine(self, *entries, lose=False, **notes):
        """A block with `entries`, and with one move for each `name=data`."""
        entries = [*entries, *(self.entry(name, data) for name, data in notes.items())]
        block = {"hash": next(self._hashes), "parent": self.tip, "height": len(self.active)}
        self.blocks[block["hash"]], self.moves[block["hash"]] = block, entries
        self.active.append(block["hash"])
        self.mempool = [txid for txid in self.mempool if txid not in {e["txid"] for e in entries}]
        if self.tracked and not lose:
            self.announce("attach", self.tip)
        return self.tip

    def mine_many(self, blocks, **options):
        for number in range(blocks):
            self.mine(**{f"p{number % 7}": f"note {len(self.active)}"}, **options)

    def detach(self, blocks=1, lose=False):
        for _ in range(blocks):
            block_hash = self.active.pop()
            self.mempool += [entry["txid"] for entry in self.moves[block_hash]]
            if self.tracked and not lose:
                self.announce("detach", block_hash)

    def submit(self, name, data):
        entry = self.entry(name, data)
        self.mempool.append(entry["txid"])
        self.publish(f"game-pending-move json {self.game_id}", json.dumps(entry).encode())
        return entry

    def payload(self, block_hash, **extra):
        data = {"block": self.blocks[block_hash], "moves": self.moves[block_hash], "admin": []}
        return json.dumps(data | extra).encode()

    def announce(self, kind, block_hash, **extra):
        self.publish(f"game-block-{kind} json {self.game_id}", self.payload(block_hash, **extra))

    def publish(self, topic, *frames):
        self._socket.send_multipart([topic.encode(), *frames, bytes(4)])

    def expected_state(self, first_height=0):
        """What the game of `gsp_game` must show at the tip."""
        counted = self.active[first_height + 1 :]
        notes = {move["name"]: move["move"] for block in counted for move in self.moves[block]}
        notes = {name: text for name, text in notes.items() if text is not None}
        return {"notes": notes, "blocks": len(counted)}

    async def _handle(self, request):
        call = json.loads(await request.read())
        basic = "Basic " + base64.b64encode(self.credentials.encode()).decode()
        if request.headers.get("Authorization") != basic:
            return web.Response(status=401)
        params, reply = call.get("params", []), {"result": None, "error": None, "id": call["id"]}
        try:
            if self.starting:
                raise Refusal(-28, "Loading block index")
            if (method := getattr(self, f"rpc_{call['method']}", None)) is None:
                raise Refusal(-32601, "Method not found")
            reply["result"] = method(**params) if isinstance(params, dict) else method(*params)
        except Refusal as refusal:
            reply["error"] = dict(zip(("code", "message"), refusal.args, strict=True))
        return web.json_response(reply, status=500 if reply["error"] else 200)

    def rpc_getblockchaininfo(self):
        height = len(self.active) - 1
        return {
            "chain": self.chain_name,
            "blocks": height,
            "headers": height + self.downloading,
            "initialblockdownload": self.downloading,
            "bestblockhash": self.tip,
        }

    def rpc_getblockhash(self, height):
        if height >= len(self.active):
            raise Refusal(-8, "Block height out of range")
        return self.active[height]

    def rpc_getzmqnotifications(self):
        address = f"tcp://{self.zmq_host}:{self._zmq_port}"
        return [{"type": kind, "address": address} for kind in self.zmq_types]

    def rpc_trackedgames(self, command, game_id):
        self.tracked = (command, game_id) == ("add", self.game_id)

    def rpc_getrawmempool(self):
        return self.mempool

    def rpc_game_sendupdates(self, gameid, fromblock, toblock=None):
        if fromblock not in self.blocks:
            raise Refusal(-5, "fromblock not found")
        self.requested_from.append(fromblock)
        detach, shared = [], self.blocks[fromblock]
        while self.active[shared["height"] :][:1] != [shared["hash"]]:
            detach.append(shared["hash"])
            shared = self.blocks[shared["parent"]]
        end = self.blocks[toblock or self.tip]["height"]
        attach = self.active[shared["height"] + 1 : end + 1][: self.page_size]
        token = next(self._hashes)
        steps = [("detach", block) for block in detach] + [("attach", block) for block in attach]
        for kind, block_hash in self.tamper(steps):
            self.announce(kind, block_hash, reqtoken=token)
        return {
            "toblock": attach[-1] if attach else shared["hash"],
            "reqtoken": token,
            "steps": {"detach": len(detach), "attach": len(attach)},
        }
