"""The manual, for tests that run what it says."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def code_blocks(name, language="python"):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)
    assert blocks, f"docs/{name}.md has no {language} block"
    return blocks
