"""Whatever one move holds, its block and its neighbours are read as ever."""

import json
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gsp import Move
from gsp.jsontext import dumps, dumps_large, loads
from gsp.mempool import Mempool
from gsp.notifications import parse_pending, parse_step


def entry(move):
    return b'{"txid":"t","name":"n","move":%b}' % move


def block_of(*moves):
    header = b'{"hash":"h","parent":"p","height":1}'
    return b'{"block":%b,"moves":[%b],"admin":[]}' % (header, b",".join(map(entry, moves)))


def data_of(payload):
    return [move.data for move in parse_step(True, payload).block.moves]


def nested(depth):
    return b"[" * depth + b"]" * depth


IGNORED = {
    "lone high surrogate": rb'"\ud800"',
    "lone low surrogate": rb'{"\uDC00":1}',
    "surrogates in the wrong order": rb'"\udc00\ud800"',
    "surrogate in an overridden key": rb'{"a":"\ud800","a":1}',
    "invalid UTF-8": b'"\xff"',
    "surrogate in UTF-8": b'"\xed\xa0\x80"',
    "nested 513 deep": nested(513),
    "nested in an overridden key": b'{"a":%b,"a":1}' % nested(512),
    "nested past the recursion limit": nested(50_000),
    "NaN": b"NaN",
    "raw control character": b'"\x01"',
}
KEPT = {
    "overflow": (b"1e999", math.inf),
    "huge integer": (b"-" + b"9" * 5000, -math.inf),
    "long integer": (b"9" * 30, 10**30 - 1),
    "duplicate keys": (b'{"a":1,"a":2}', {"a": 2}),
    "surrogate pair": (rb'"\ud83d\ude00"', "\U0001f600"),
    "escaped backslash": (rb'"\\ud800"', r"\ud800"),
    "brackets in a string": (b'"\\"%b"' % (b"[{" * 600), '"' + "[{" * 600),
    "nested 512 deep": (nested(512), json.loads(nested(512))),
    "null": (b"null", None),
}


@pytest.mark.parametrize("case", IGNORED)
def test_a_move_that_the_node_should_have_refused_is_ignored(case):
    assert data_of(block_of(b"1", IGNORED[case], b"2")) == [1, 2]
    assert parse_pending(entry(IGNORED[case])) == ()


@pytest.mark.parametrize("case", KEPT)
def test_an_odd_move_reads_the_same_beside_a_bad_one(case):
    text, value = KEPT[case]
    assert data_of(block_of(text)) == data_of(block_of(b'"\xff"', text)) == [value]
    assert [move.data for move in parse_pending(b"[%b]" % entry(text))] == [value]


def test_the_fields_of_a_block():
    move = {"txid": "t", "mvid": "m", "name": "n", "move": 1, "burnt": 2}
    header = {"hash": "h", "parent": "p", "height": 5, "timestamp": 6, "rngseed": "r"}
    data = {"block": header, "moves": [move, {}, 3], "admin": [{"cmd": 4}], "reqtoken": "k"}
    _, block, token = parse_step(True, json.dumps(data).encode())
    assert {name: getattr(block, name) for name in header} == header
    assert (block.moves, block.admin, token) == (
        (Move("n", "t", "m", 1, move),),
        ({"cmd": 4},),
        "k",
    )


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=8,
)


@given(json_values, st.booleans())
def test_any_json_survives_beside_a_bad_move(value, escaped):
    text = json.dumps(value, ensure_ascii=escaped).encode()
    assert data_of(block_of(text, rb'"\ud800"', text)) == [value, value]


@given(st.binary(max_size=20), st.integers(0, 110), st.integers(0, 20))
def test_no_bytes_raise_anything_but_value_error(junk, start, length):
    whole = block_of(b'{"a":[1]}')
    for parse in (loads, parse_pending, lambda payload: parse_step(True, payload)):
        with suppress(ValueError):
            parse(whole[:start] + junk + whole[start + length :])


@pytest.mark.parametrize("text", [nested(50_000), b"9" * 5000, b'"\xff"', b"NaN", b""], ids=len)
def test_loads_raises_value_error(text):
    with pytest.raises(ValueError, match=r"nested|digits|utf-8|not JSON|Expecting"):
        loads(text)


@given(json_values)
def test_dumps_large_gives_the_same_text(value):
    large = {"list": [value] * 130, "dict": dict.fromkeys(range(130), value), 3: [value], "e": {}}
    assert dumps_large(large) == dumps(large)


def test_a_pending_move_that_its_block_overtook_stays_mined():
    step, mempool = parse_step(True, block_of(b"1")), Mempool()
    mempool.follow([step])
    mempool.add(step.block.moves)
    assert mempool.moves() == []
    mempool.follow([step._replace(attach=False)])
    mempool.add(step.block.moves)
    assert mempool.moves() == list(step.block.moves)
