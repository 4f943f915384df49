from pathlib import Path

import pytest

from gsp import FlagParser, Settings, gsp_flags, settings_from_flags


def parse(line):
    parser = FlagParser()
    gsp_flags(parser)
    return parser.parse_args(line.split())


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("--enable_pruning=3", "enable_pruning", 3),
        ("-enable_pruning 3 --enable_pruning -1", "enable_pruning", -1),
        ("--enable-pruning=3", "enable_pruning", 3),
        ("--datadir --nopending_moves", "datadir", "--nopending_moves"),
        ("", "pending_moves", True),
        ("-nopending_moves", "pending_moves", False),
        ("--nopending_moves --pending_moves", "pending_moves", True),
        ("--pending_moves=False", "pending_moves", False),
        ("--pending_moves=0", "pending_moves", False),
        ("--xaya_rpc_wait --datadir=d", "xaya_rpc_wait", True),
    ],
)
def test_flags_read_as_in_gflags(line, name, value):
    assert getattr(parse(line), name) == value


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("--data=d", "unrecognized"),
        ("--pending_moves false", "unrecognized"),
        ("--pending_moves=maybe", "neither true nor false"),
        ("--game_rpc_port=65536", "no port"),
        ("--datadir", "expected one argument"),
        ("--xaya_url=http://u:secret@host", "http://u:***@host"),
        ("http://u:secret@host", "http://u:***@host"),
        ("--game_rpc_port u:secret\\=@host", "u:***@host"),
    ],
)
def test_a_bad_flag_is_named_without_its_password(capsys, line, complaint):
    with pytest.raises(SystemExit):
        parse(line)
    error = capsys.readouterr().err
    assert complaint in error
    assert "secret" not in error


def test_flags_become_settings():
    required = "--xaya_rpc_url=http://u:secret@host --datadir=~/d"
    defaults = settings_from_flags(parse(required))
    assert defaults == Settings("http://u:secret@host", Path.home() / "d")
    assert "secret" not in repr(defaults)
    others = (
        " --game_rpc_port=7 --nogame_rpc_listen_locally --xaya_rpc_protocol=2 --xaya_rpc_cookie=c"
    )
    given = settings_from_flags(parse(required + others))
    assert (given.rpc_port, given.rpc_host, given.protocol) == (7, "0.0.0.0", 2)
    assert given.cookie == Path("c")
