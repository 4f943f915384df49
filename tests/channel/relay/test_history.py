from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channel.relay import Limits, limits
from channel.relay.history import MESSAGE_OVERHEAD, History
from gsp.errors import SetupError
from gsp.rpc_errors import RpcError

EVERYTHING = 1 << 40
PROOF = "p" * 1000


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def held(history, channel):
    return history.read(channel, 0, EVERYTHING)[0]


@pytest.mark.parametrize(
    "bounds", [Limits(history_messages=3), Limits(history_bytes=3 * (1 + MESSAGE_OVERHEAD))]
)
def test_a_channel_keeps_its_newest_messages_and_its_count(bounds):
    history = History(bounds)
    for text in "abcde":
        history.append("1", text)
    assert history.read("1", 0, EVERYTHING) == (["c", "d", "e"], 5)
    assert history.read("1", 4, EVERYTHING) == (["e"], 5)


def test_reading_allocates_nothing():
    history = History(Limits())
    assert history.read("1", 0, EVERYTHING) == ([], 0)
    assert history.count("1") == 0
    assert len(history) == 0


@pytest.mark.parametrize(
    ("bounds", "named"), [(Limits(message_rate=2), "2 messages"), (Limits(byte_rate=2000), "bytes")]
)
def test_a_rate_holds_for_one_channel_and_recovers(clock, bounds, named):
    history = History(bounds)
    for _ in range(4):
        history.append("1", PROOF)
    with pytest.raises(RpcError, match=named):
        history.append("1", PROOF)
    history.append("2", PROOF)
    clock.now += 1
    history.append("1", PROOF)
    assert history.count("1") == 5


def test_games_played_in_no_time_hit_no_default_limit(clock):
    history = History(Limits())
    for _ in range(3000):
        history.append("1", PROOF * 2)
    assert len(held(history, "1")) == Limits.history_messages


@pytest.mark.parametrize(("channels", "size"), [(20, 100_000), (300, 5000), (3000, 10)])
def test_a_flood_leaves_a_live_channel_whole_and_lets_a_new_one_in(channels, size):
    history = History(Limits(total_bytes=500_000, channels=500))
    for _ in range(10):
        history.append("live", PROOF)
        held(history, "live")
    for number in range(channels):
        history.append(f"junk{number}", "x" * size)
        if number == channels - 10:
            history.append("new", PROOF)
    assert held(history, "live") == [PROOF] * 10
    assert held(history, "new") == [PROOF]
    assert len(history) <= 500


def test_a_new_channel_outlasts_a_flood_that_reads_its_own_junk():
    history = History(Limits(channels=100))
    for number in range(1000):
        history.append(f"junk{number}", "x")
        held(history, f"junk{number}")
        if number == 990:
            history.append("new", PROOF)
    assert held(history, "new") == [PROOF]


@given(st.lists(st.tuples(st.sampled_from("abcdef"), st.integers(0, 900), st.booleans())))
def test_any_traffic_stays_within_the_limits(traffic):
    history = History(Limits(history_messages=4, history_bytes=1500, total_bytes=2500, channels=4))
    for channel, size, is_read in traffic:
        history.append(channel, "x" * size)
        if is_read:
            held(history, channel)
    kept = [held(history, channel) for channel in "abcdef"]
    sizes = [sum(len(text) + MESSAGE_OVERHEAD for text in texts) for texts in kept]
    assert sum(sizes) == history.size <= 2500
    assert max(sizes) <= 1500
    assert max(map(len, kept)) <= 4
    assert len(history) <= 4


@pytest.mark.parametrize("wrong", [{"channels": 0}, {"message_bytes": 2**20 + 1}])
def test_an_unusable_limit_is_refused(wrong):
    with pytest.raises(SetupError, match="limit"):
        Limits(**wrong)
