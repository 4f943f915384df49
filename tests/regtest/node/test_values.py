import json

from hypothesis import given
from hypothesis import strategies as st

from regtest.node.values import commands_in, is_json, moves_in

scalars = st.none() | st.booleans() | st.integers() | st.text('a"\\,:{}[] \n\x7fé😀', max_size=6)
documents = st.recursive(
    scalars,
    lambda inner: st.lists(inner) | st.dictionaries(st.text('g",', max_size=2), inner),
    max_leaves=8,
)


@given(documents, documents, st.sampled_from([None, 1]), st.booleans())
def test_moves_and_commands_come_out_as_they_went_in(move, other, indent, escaped):
    value = {"a": other, "g": {"b": other, "xs": move}, "cmd": move}
    text = json.dumps(value, indent=indent, ensure_ascii=escaped)
    assert is_json(text)
    assert {game: json.loads(each) for game, each in moves_in(text).items()} == value["g"]
    assert [json.loads(each) for each in commands_in(text)] == [move]


def test_the_deepest_move_comes_out():
    move = "[" * 510 + "]" * 510
    assert moves_in('{"g":{"xs":' + move + "}}") == {"xs": move}
