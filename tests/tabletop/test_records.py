"""Signed records, other programs' records, and `broadside verify`."""

import contextlib
import re
import string
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadside.cli import main
from tabletop import BadRecord, verify_records
from tabletop.archive import archive_of, signed_record
from tabletop.record import Played
from tabletop.table import Act, Turn
from tests.support.tabletop import ADDRESSES, FOOLS_MATE, KEYS, Game

ODD_NAMES = ('Zoë "the] rook" \\', '[Result "1-0"] (;B[aa]) {é}')
ODD_COMMENT = "Seal: x %turn resign 0] \\"


class Signer:
    async def sign(self, address, text):
        return KEYS[ADDRESSES.index(address)].sign(text)


def record(game, ruling=None):
    history = [
        Played(step.turn_count, player, Turn.decode(step.move), step.data, signature)
        for step in game.steps
        for player, signature in step.signatures.items()
    ]
    entry = {"ratings": [1500, 1623], "ruling": ruling and {**ruling, "height": 77}}
    with pytest.raises(StopIteration) as done:
        signed_record(Signer(), game.pairing, 0, history, entry).send(None)
    return done.value.value


def mate(**options):
    return record(Game(**options).play(FOOLS_MATE, spent=1500).take(Act.ACCEPT))


def scored(**options):
    game = Game("go", size=9, handicap=2, **options).play("E5 D4 pass pass dead:0 agree", spent=7)
    return record(game.take(Act.ACCEPT))


PGN, SGF = mate(), scored()
RULED = record(Game().play("e2e4 e7e5 g1f3"), {"ending": "desertion", "winner": 0})
ODD = [make(names=ODD_NAMES, comment=ODD_COMMENT) for make in (mate, scored)]


def verify(text):
    return verify_records(text.encode())


@pytest.mark.parametrize("text", ODD, ids=["pgn", "sgf"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.encode("cp1252"),
        lambda text: f"My best game\n\n{text}\n\n\x1a".encode(),
        lambda text: text.replace("\n", "  \n").encode(),
        lambda text: text.replace("\n", "\n\n").encode(),
    ],
)
def test_a_record_verifies_however_it_was_saved_and_names_stay_text(text, save):
    [report] = verify_records(save(text))
    assert tuple(player.name for player in report.players) == ODD_NAMES


@pytest.mark.parametrize("name", ["Seal", "WhiteSignature"])
@pytest.mark.parametrize("position", [0, -2], ids=["header", "padding"])
def test_a_signature_has_one_spelling(name, position):
    [signature] = re.findall(rf'\[{name} "(.*)"', PGN)
    for letter in set(string.ascii_letters + string.digits) - {signature[position]}:
        changed = signature[:position] + letter + signature[position:][1:]
        with pytest.raises(BadRecord, match=name):
            verify(PGN.replace(signature, changed))


def test_an_opponents_odd_header_byte_does_not_spoil_the_record():
    game = Game().play(FOOLS_MATE).take(Act.ACCEPT)
    for step in game.steps:
        for player, signature in step.signatures.items():
            step.signatures[player] = bytes([signature[0] + 8]) + signature[1:]
    assert verify(record(game))[0].players


@pytest.mark.parametrize(
    ("text", "old", "new", "why"),
    [
        (PGN, "1. f3", "1. f4", "Signature is wrong"),
        (PGN, " e5", " e4", r"move 1\.\.\. 'e4' is illegal"),
        (PGN, "move 1500", "move 1400", "Signature is wrong"),
        (PGN, '"alice"', '"mallory"', "Signature is wrong"),
        (PGN, "Ranked", "Casual", "Signature is wrong"),
        (PGN, "0-1", "1-0", "board says 0-1"),
        (PGN, "0-1", "*", "Result is '\\*', not '0-1'"),
        (PGN, '"checkmate"', '"time"', "Ending"),
        (PGN, '"1623', '"2623', "Seal is wrong"),
        (PGN, '[Date "2', '[Date "1', "Seal is wrong"),
        (PGN, '[SealedBy "White', '[SealedBy "Black', "Seal is wrong"),
        (PGN, "[Seal ", "[Seel ", "lacks its Seal"),
        (PGN, "[WhiteSignature", "[Whit", "lacks its WhiteSignature"),
        (PGN, "[Round", '[White "mallory"]\n[Round', "there twice"),
        (PGN, "[Round", '[Variant "Chess960"]\n[Round', "sets up a position"),
        (PGN, "{[%turn accept 0]}", "", "Signature is wrong"),
        (RULED, "1-0", "0-1", "Seal is wrong"),
        (RULED, '"77"', '"78"', "Seal is wrong"),
        (RULED, '"desertion"', '"checkmate"', "Ending is none"),
        (RULED, "[RuledInBlock", "[Ruled", "nor a ruling"),
        (RULED, " 1-0", " Nc6 1-0", "lacks its %turn note"),
        (RULED, " 1-0", " {[%turn move 0 b8c6]} 1-0", "does not show the move"),
        (SGF, "W[ee]", "W[ef]", "Signature is wrong"),
        (SGF, "W[ee]", "B[ee]", "second in a row|wrong player"),
        (SGF, "B[df]", "B[ee]", "move 2, B.ee., is illegal: E5 is occupied"),
        (SGF, "KM[0.5]", "KM[6.5]", "Signature is wrong"),
        (SGF, "RE[B", "RE[W", "Result"),
        (SGF, "PB[alice]", "PB[alice][mallory]", "Signature is wrong"),
        (SGF, "AB[", "AB[aa][", "sets up a position"),
        (SGF, ";B[df]", ";AW[aa];B[df]", "sets up a position"),
        (SGF, "dead:0", "dead:100000", "Signature is wrong"),
        (SGF, "0])", "0]", "cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_any_change_to_what_was_signed_is_a_fault(text, old, new, why):
    assert old in text
    with pytest.raises(BadRecord, match=why):
        verify(text.replace(old, new))


def test_annotating_a_record_leaves_it_sound():
    annotated = PGN.replace("2. g4", "2. g4?? $4 {oops} (2. e4 (2. d4) Nf6)")
    assert verify('[Annotator "x"]\n' + annotated) == verify(PGN)


@pytest.mark.parametrize(
    ("text", "moves"),
    [
        ("1. e4 e5 2.Nf3 Nc6 3.Bb5 a6 ; Spanish\n4. O-O *", 7),
        ("1.e4 a6 2.e5 d5 3.exd6 e.p. +- 1-0", 5),
        ('[Event "?"] [White "Tal, "Misha""]\n\n1. d4 {a [%clk 0:01:00] (} 1… d5 ½-½', 2),
        ('[FEN "7k/8/8/8/8/8/8/R3K3 b Q - 0 40"]\n40... Kg7 41. 0-0-0 *', 2),
        ('[Event "nothing yet"]\n*', 0),
        ('[Event "?"] ; a remark\n[Result "?"]\n1. e4 1-0', 1),
        ('[FEN "7k/8/8/8/8/8/8/R3K3 b Q - 0 40"] 40... Kg7 *', 1),
        ("(;GM[1]SZ[9];B[ee];W[tt](;B[dd])(;B[ee]))", 3),
        ("(;HA[2]C[1. a remark\n1. another];B[dd];B[pp];W[pd])", 3),
        ("(;SZ[5]AB[aa:bb]AW[cc];W[dd];AE[aa];W[ee])", 2),
    ],
)
def test_other_programs_records_are_checked_and_called_unsigned(text, moves):
    [report] = verify(text)
    assert (report.moves, report.players) == (moves, ())


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("", "empty"),
        ("hello", "neither PGN nor SGF"),
        ("1. e4 e5 2. Ke3 Ke6", r"move 2\. 'Ke3' is illegal"),
        ("1. e4 e5 2. Qz9 Nc6", "no move in standard"),
        ("1. e4 -- 2. d4", "cannot pass"),
        ("1. Nf3 e6 2. d3 d6 3. Nd2", "ambiguous"),
        ("1. e4 {unclosed e5", "not closed"),
        ("1. e4 (1. d4 e5", "not closed"),
        ("1. e4 (1. d4 {unclosed) e5", "not closed"),
        (PGN.partition("[BlackSignature")[0].partition("[WhiteSignature")[0], "cut short"),
        ('[Result "1-0"]\n1. e4 0-1', "Result tag"),
        ('[FEN "8/8 w"]\n1. e4', "no position"),
        ('[Variant "Atomic"]\n1. e4', "other rules"),
        ("1. e4 * 1. e5 *", "in game 2, move 1. 'e5'"),
        ("(;SZ[5];B[ab];W[ee];B[ba];W[aa])", "move 4.*suicide"),
        ("(;SZ[5];B[bc];W[cc];B[ad];W[dd];B[be];W[ce];B[ea];W[bd];B[cd];W[bd])", "move 10.*ko"),
        ("(;SZ[9];B[jj])", "off the board"),
        ("(;SZ[9:13])", "square board"),
        ("(;GM[3];B[aa])", "other than Go"),
        ("1. e4 " + " " * 2**20, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_the_first_fault_is_named(text, why):
    with pytest.raises(BadRecord, match=why):
        verify(text)


@given(st.sampled_from([PGN, SGF, RULED]), st.data())
def test_a_damaged_file_never_verifies_as_another_game(text, data):
    original = text.encode()
    start = data.draw(st.integers(0, len(original)))
    patch = data.draw(st.binary(max_size=2) | st.sampled_from([b"]", b'"', b"(", b"\\", b"9"]))
    changed = original[:start] + patch + original[start + data.draw(st.integers(0, 3)) :]
    with contextlib.suppress(BadRecord):
        signed = [report for report in verify_records(changed) if report.players]
        assert signed in ([], verify(text))


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (PGN, 0, "Both players signed"),
        (SGF + SGF, 0, "Game 2. Sound and signed"),
        (RULED, 0, "cannot be checked offline"),
        (PGN + "1. e4 *", 3, "unsigned"),
        ("1. e4 \x1b[2J", 1, r"'\x1b'"),
        (mate(names=("\x7f\u202e", "bob")), 0, r"\x7f\u202e signed"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_command(tmp_path, capsys, text, status, said):
    (tmp_path / "game").write_text(text)
    assert main(["verify", str(tmp_path / "game")]) == status
    assert said in capsys.readouterr().out


def test_the_command_on_a_missing_file(tmp_path, capsys):
    assert main(["verify", str(tmp_path / "none")]) == 1
    assert "No such file" in capsys.readouterr().err


def test_each_name_has_a_directory_of_its_own_inside_the_archive(tmp_path):
    host = SimpleNamespace(journal=SimpleNamespace(directory=tmp_path))
    names = ["alice", "Alice", "..", "../x", "/", "", "é" * 128, "è" * 128]
    directories = {archive_of(host, name).resolve() for name in names}
    assert len(directories) == len(names)
    assert {each.parent for each in directories} == {tmp_path.resolve() / "archive"}
