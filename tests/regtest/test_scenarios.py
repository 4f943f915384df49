"""Every scenario, on the embedded node, and with whichever real peers the settings name."""

import os
from pathlib import Path

import pytest

from channel.engine import defence
from gsp import SetupError
from regtest import ScenarioFailed
from regtest.harness import expecting
from regtest.scenarios.catalogue import SCENARIOS, Options, find_scenarios
from regtest.scenarios.ships.peer import peer_rules
from ships.rules import RULE_SETS
from tests.support.commands import BIN

CASES = [
    pytest.param(scenario, rules, id=f"{scenario.name}-{name}")
    for scenario in SCENARIOS
    for name, rules in RULE_SETS.items()
    if scenario.game == "ships" or rules is Options().rules
]


def named_program(setting, what):
    if not os.environ.get(setting):
        pytest.skip(f"{setting} does not name {what}")
    return Path(os.environ[setting])


@pytest.fixture(params=["embedded", "xayad"])
def xayad(request):
    if request.param == "xayad":
        return named_program("BROADSIDE_XAYAD", "Xaya Core's xayad")
    return None


async def story_of(name, **options):
    [scenario], lines = find_scenarios(name), []
    await scenario.run(Options(tell=lines.append, **options))
    return "\n".join(lines)


@pytest.mark.parametrize(("scenario", "rules"), CASES)
async def test_it_ends_as_it_should(scenario, rules, xayad):
    try:
        scenario.require()
    except SetupError as missing:
        pytest.skip(str(missing))
    seat = list(RULE_SETS.values()).index(rules)  # So that both seats are tried.
    story = await story_of(scenario.name, rules=rules, xayad=xayad, opponent_seat=seat)
    assert "The GSP says: " in story


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize("rules", RULE_SETS.values(), ids=RULE_SETS)
async def test_a_whole_game_against_the_cpp_daemon(rules, seat, xayad):
    setting = f"BROADSIDE_SHIPS_CHANNEL_{rules.name.upper()}"
    peer = named_program(setting, f"a C++ ships-channel with the {rules.name} rules")
    assert peer_rules(peer) is rules
    story = await story_of("honest-game", rules=rules, xayad=xayad, peer=peer, opponent_seat=seat)
    assert f"{['bob', 'alice'][seat]} opens a channel" in story
    assert f"bob is played by {peer}" in story


async def test_our_own_daemon_can_be_the_peer_and_a_part_that_it_cannot_play_is_named():
    peer = BIN / "ships-channel"
    story = await story_of("stall", peer=peer, rules=RULE_SETS["declaration"])
    assert "bob is played by" in story
    assert "has no part here" in await story_of("abort", peer=peer)


async def test_a_daemon_that_does_not_fight_fails_its_scenarios(monkeypatch):
    monkeypatch.setattr(defence, "defend", lambda work: None)
    with pytest.raises(ScenarioFailed, match="has a result"):
        await story_of("stall")
    monkeypatch.setattr(expecting, "PATIENCE_SECONDS", 0.5)
    with pytest.raises(ScenarioFailed, match="in vain"):
        await story_of("stale")


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Honest Game", "honest-game"),
        (" LIE_about a hit\r\n", "lie-about-a-hit"),
        ("\ufeffcrash", "crash-and-resume"),
        ("stale dispute answered", "stale-dispute"),
        ("loser who will not sign", "loser-will-not-sign"),
        ("reorgedj", "reorged-join"),
        ("go illegal", "go-illegal-move"),
    ],
)
def test_a_name_is_found_as_people_type_it(typed, name):
    assert [each.name for each in find_scenarios(typed)] == [name]


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [("sta", "stall-and-timeout, stale-dispute"), ("\x1b[2J", r"no scenario '\\x1b"), ("", "no ")],
)
def test_any_other_name_is_refused_with_the_choices(typed, complaint):
    with pytest.raises(SetupError, match=complaint):
        find_scenarios(typed)
