"""An embedded Xaya-compatible node, and a harness that stages any channel game on regtest."""

from typing import TYPE_CHECKING

from gsp.exports import lazy_exports

if TYPE_CHECKING:
    from regtest.harness.actors import Actor
    from regtest.harness.expecting import ScenarioFailed, expect, until
    from regtest.harness.stage import Stage, running_stage
else:
    __getattr__ = lazy_exports(__name__, "harness.expecting", "harness.actors", "harness.stage")

__all__ = ["Actor", "ScenarioFailed", "Stage", "expect", "running_stage", "until"]
