"""LibreLane's repair steps, with leaftime in the place of OpenROAD's resizer.

Each step runs LibreLane's own script, so ports, ties, legalising and routing are as they were.
"""

from pathlib import Path
from typing import Any, ClassVar

from librelane.config import Variable
from librelane.flows.classic import Classic
from librelane.state import State
from librelane.steps import OpenROAD, Step, StepError

VARIABLES = [
    Variable("LEAFTIME_PREFIX", str, "Where leaftime is installed.", default="/usr/local"),
    Variable("LEAFTIME_OPTIONS", str, "Further options of `lt::rebuffer`.", default=""),
]


class Repair(OpenROAD.ResizerStep):
    """What the three steps share. It comes before LibreLane's step among their bases."""

    # How the names of LibreLane's variables for this step start.
    prefix: ClassVar[str] = "DESIGN_REPAIR"

    def get_script_path(self) -> str:
        return str(Path(__file__).with_name("step.tcl"))

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        stage = Path(self.config["LEAFTIME_PREFIX"]) / "share/leaftime/flows/stage.tcl"
        if not stage.is_file():
            raise StepError(f"there is no {stage}: set LEAFTIME_PREFIX to where leaftime is")
        return {
            **super().prepare_env(env, state),
            "_LEAFTIME_STAGE": str(stage),
            # This is the script of LibreLane's step, which is the next base.
            "_LEAFTIME_SCRIPT": super().get_script_path(),  # type: ignore[safe-super]
            "_LEAFTIME_SETTINGS": self.prefix,
        }


class RepairPostGPL(Repair, OpenROAD.RepairDesignPostGPL):
    """Repairs limits and setup time after global placement."""

    id = "Leaftime.RepairPostGPL"
    name = "Repair with leaftime (after global placement)"
    config_vars = OpenROAD.RepairDesignPostGPL.config_vars + VARIABLES


class RepairPostCTS(Repair, OpenROAD.ResizerTimingPostCTS):
    """Repairs limits, setup time and hold time after clock tree synthesis."""

    id = "Leaftime.RepairPostCTS"
    name = "Repair with leaftime (after clock tree synthesis)"
    config_vars = OpenROAD.ResizerTimingPostCTS.config_vars + VARIABLES
    prefix = "PL_RESIZER"


class RepairPostGRT(Repair, OpenROAD.ResizerTimingPostGRT):
    """Repairs limits, setup time and hold time on the global routes."""

    id = "Leaftime.RepairPostGRT"
    name = "Repair with leaftime (after global routing)"
    config_vars = OpenROAD.ResizerTimingPostGRT.config_vars + VARIABLES
    prefix = "GRT_RESIZER"


for step in (RepairPostGPL, RepairPostCTS, RepairPostGRT):
    Step.factory.register()(step)

# LibreLane's switches go by the id of a step. That of the step on global routes is off by default,
# so there it is the substitution itself that asks for the step.
Classic.gating_config_vars[RepairPostGPL.id] = ["RUN_POST_GPL_DESIGN_REPAIR"]
Classic.gating_config_vars[RepairPostCTS.id] = ["RUN_POST_CTS_RESIZER_TIMING"]
