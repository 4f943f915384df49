import re
from pathlib import Path

from regtest.node.calls import METHODS

GUIDE = (Path(__file__).parents[3] / "docs" / "node.md").read_text()


def test_the_example_runs():
    [example] = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
    exec(example, {})


def test_every_call_is_listed():
    table = GUIDE.partition("| Topic | Calls |")[2].partition("\n\n")[0]
    assert set(re.findall(r"`(\w+)`", table)) == set(METHODS)
