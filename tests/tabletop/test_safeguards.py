"""The fault simulation notices when one of these games' own safeguards is taken out."""

import pytest

from tabletop import player
from tabletop.rules import TabletopRules
from tests.simulation.runs import run_seed
from tests.simulation.table import Broken


def no_evidence_is_kept(monkeypatch):
    monkeypatch.setattr(player, "_evidence", lambda position: "")


def an_end_needs_no_countersignature(monkeypatch):
    monkeypatch.setattr(
        TabletopRules, "whose_turn", lambda _, table: None if table.verdict else table.turn
    )


@pytest.mark.parametrize(
    ("mutate", "complaint"),
    [
        (no_evidence_is_kept, "let a move be taken back"),
        (an_end_needs_no_countersignature, "the board did not give"),
    ],
)
def test_a_missing_safeguard_is_caught(mutate, complaint, monkeypatch, tmp_path):
    mutate(monkeypatch)
    with pytest.raises(Broken, match=complaint):
        [run_seed("chess", seed, tmp_path) for seed in range(600)]
