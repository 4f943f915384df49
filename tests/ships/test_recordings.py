"""What the C++ implementation really did."""

from base64 import b64decode

import pytest

from channel.errors import PeerFault
from channel.keys import REGTEST
from channel.rules import Metadata, Pairing
from gsp.testing import block_from_notification
from ships.board import decode_board


def test_every_recorded_board_and_move(recording, rules):
    header, *lines = recording(f"boards-{rules.name}")
    pairing = Pairing(rules, REGTEST, header["channel"], Metadata.decode(b64decode(header["meta"])))
    assert lines
    for line in lines:
        data = b64decode(line["state"])
        if not line["valid"]:
            with pytest.raises(PeerFault):
                rules.decode(data)
            continue
        board = rules.decode(data)
        found = (rules.show(board), rules.turn_count(board), rules.whose_turn(board))
        assert found == (line["parsed"], line["turncount"], line["whoseturn"]), line["state"]
        for case in line["moves"]:
            expected = None if case["next"] is None else decode_board(b64decode(case["next"]))
            assert _after(pairing, board, b64decode(case["move"])) == expected, (
                line["state"],
                case,
            )


def _after(pairing, board, move):
    try:
        return pairing.rules.apply(board, move, pairing)
    except PeerFault:
        return None


def test_every_recorded_step_of_the_chain(recording, rules, chain):
    steps = recording(f"chain-{rules.name}")
    assert steps
    for number, step in enumerate(steps, 1):
        for event in step["events"]:
            if event["kind"] == "attach":
                chain.attach(block_from_notification(event["payload"]))
            else:
                chain.detach()
        assert chain.state() == step["gamestate"], f"step {number}"
