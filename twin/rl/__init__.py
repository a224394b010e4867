"""The twin as a Gymnasium environment, and a trained agent as a controller.

Importing this package registers `UamTwin-v0` and `UamTwin-v1`. See docs/reference/plugins.md.
"""

from ..errors import missing_extra

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(str(missing_extra("twin.rl", "Gymnasium", "rl"))) from error

from .agent import AgentController
from .environment import UamTwinEnv

__all__ = ["AgentController", "UamTwinEnv"]

gymnasium.register("UamTwin-v0", entry_point="twin.rl:UamTwinEnv")
gymnasium.register("UamTwin-v1", entry_point="twin.rl:UamTwinEnv", kwargs={"version": 1})
# The two stand side by side. Were one the later, Gymnasium would warn every program that makes the
# other, and would give a program that names no version other spaces than it was written for.
gymnasium.registry["UamTwin-v1"].name = "UamTwin-v1"  # It compares only versions of one name.
