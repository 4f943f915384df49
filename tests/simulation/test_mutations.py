"""The simulation can fail: take a safeguard out, and some seed catches it."""

import pytest

from channel import journal
from channel.engine import broadcasting, defence, transactions
from channel.engine.seat import Purpose
from channel.engine.work import Setup
from ships import player
from tests.simulation.disk import Disk
from tests.simulation.runs import run_seed
from tests.simulation.table import Broken

NOT_THE_BOARDS = "a result that the board did not give"


def no_sync(monkeypatch):
    open_store = journal.open_store
    monkeypatch.setattr(
        journal, "open_store", lambda *args, synced, vfs: open_store(*args, synced=False, vfs=vfs)
    )


def no_sync_unseen(monkeypatch):
    """The referee is kept from the disk, so the harm itself has to show."""
    no_sync(monkeypatch)
    monkeypatch.setattr(Disk, "has_synced", lambda disk, data: True)


def no_resent_proofs(monkeypatch):
    monkeypatch.setattr(broadcasting, "_resend_at", lambda work: float("inf"))


def no_resent_transactions(monkeypatch):
    monkeypatch.setattr(transactions, "review", lambda work, event: None)


def no_dispute_answer(monkeypatch):
    def submit(work, purpose, *rest, **options):
        if purpose is not Purpose.RESOLUTION:
            transactions.submit(work, purpose, *rest, **options)

    monkeypatch.setattr(defence, "submit", submit)


def no_dispute_of_silence(monkeypatch):
    monkeypatch.setattr(defence, "_dispute_silence", lambda *arguments: None)


def no_move_for_an_absent_player(monkeypatch):
    monkeypatch.setattr(Setup, "_running_out", lambda *arguments: False)


def no_new_fleet(monkeypatch):
    monkeypatch.setattr(player, "_notes_once_exposed", lambda position, fleet: None)


@pytest.mark.parametrize(
    ("mutate", "complaint"),
    [
        (no_sync, "before it was synced"),
        (no_sync_unseen, f"signed two states|{NOT_THE_BOARDS}"),
        (no_resent_proofs, "could not finish their game off chain"),
        (no_resent_transactions, f"never got a result|{NOT_THE_BOARDS}"),
        (no_dispute_answer, NOT_THE_BOARDS),
        (no_dispute_of_silence, "never got a result"),
        (no_move_for_an_absent_player, NOT_THE_BOARDS),
        (no_new_fleet, "was committed again"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_missing_safeguard_is_caught(mutate, complaint, monkeypatch, tmp_path):
    mutate(monkeypatch)
    with pytest.raises(Broken, match=f"({complaint}).*--replay"):
        [run_seed("ships", seed, tmp_path) for seed in range(400)]
