"""Calls with which a GSP finds the node's notifications and catches up, and `stop`."""

import secrets

from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.calls.method import Call, Methods
from regtest.node.publisher import ATTACH, DETACH, HIGH_WATER_MARK

MAX_ATTACHES = 1000

methods = Methods()


@methods.add
def getnetworkinfo(call: Call) -> Json:
    return {
        "version": 1_130_000,
        "subversion": "/Xaya:1.13.0(Broadside embedded node)/",
        "protocolversion": 110_016,
        "localservices": "0000000000000000",
        "localservicesnames": [],
        "localrelay": False,
        "timeoffset": 0,
        "networkactive": False,
        "connections": 0,
        "connections_in": 0,
        "connections_out": 0,
        "networks": [],
        "relayfee": 0.0,
        "incrementalfee": 0.0,
        "localaddresses": [],
        "warnings": [],
    }


@methods.add
def getzmqnotifications(call: Call) -> Json:
    return [
        {"type": kind, "address": call.node.publisher.address, "hwm": HIGH_WATER_MARK}
        for kind in ("pubgameblocks", "pubgamepending")
    ]


@methods.add
def trackedgames(call: Call, command: str | None = None, gameid: str | None = None) -> Json:
    tracked = call.node.publisher.tracked_games
    if command is None and gameid is None:
        return sorted(tracked)
    if command is None or gameid is None:
        raise RpcError(codes.MISC, "Usage: trackedgames [add|remove gameid]")
    if command == "add":
        tracked.add(gameid)
    elif command == "remove":
        tracked.discard(gameid)
    else:
        raise RpcError(codes.BAD_PARAMETER, f"invalid command for trackedgames: {command:.80}")
    return None


@methods.add
def game_sendupdates(call: Call, gameid: str, fromblock: str, toblock: str | None = None) -> Json:
    blocks, ledger = call.node.chain.blocks, call.node.chain.ledger
    start = call.block(fromblock, "fromblock", "fromblock not found")
    end = blocks.tip() if toblock is None else call.block(toblock, "toblock", "toblock not found")
    route = blocks.route(start, end, MAX_ATTACHES)
    token = secrets.token_hex(16)
    for kind, steps in ((DETACH, route.detach), (ATTACH, route.attach)):
        for block in steps:
            call.node.publisher.block_for(gameid, kind, block, ledger.in_block(block.hash), token)
    return {
        "toblock": (route.attach[-1] if route.attach else end).hash,
        "ancestor": route.ancestor.hash,
        "reqtoken": token,
        "steps": {"detach": len(route.detach), "attach": len(route.attach)},
    }


@methods.add
def stop(call: Call) -> str:
    call.node.stop_requested.set()
    return "Xaya Core stopping"
