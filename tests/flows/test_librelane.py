"""The plugin's steps in the real LibreLane and a real OpenROAD: PREFIX WORK_FOLDER."""

import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from librelane.common import Path as File
from librelane.common import Toolbox, get_script_dir
from librelane.config import Config, universal_flow_config_variables
from librelane.flows import Flow
from librelane.state import State
from librelane.steps import Step, StepError

ROOT = Path(__file__).resolve().parents[2]
CELLS = "/usr/share/qflow/tech/osu018/osu018_stdcells"
STEPS = {
    "OpenROAD.RepairDesignPostGPL": "Leaftime.RepairPostGPL",
    "OpenROAD.ResizerTimingPostCTS": "Leaftime.RepairPostCTS",
    "OpenROAD.ResizerTimingPostGRT": "Leaftime.RepairPostGRT",
}
prefix, work = sys.argv[1], Path(sys.argv[2])
os.environ["_LLN_OVERRIDE_OPENROAD"] = str(ROOT / "tests/flows/openroad")


def placed() -> State:
    """The design of the Tcl tests, as a database."""
    subprocess.run(
        [
            *["yosys", "-q", "-p"],
            f"read_verilog {ROOT}/tcl/tests/router.v; synth -flatten -top router;"
            f" dfflibmap -liberty {CELLS}.lib; abc -liberty {CELLS}.lib -script +strash;dch;map;"
            " splitnets; opt_clean -purge; insbuf -buf BUFX2 A Y; delete router/w:version;"
            f" write_verilog -noattr {work}/router.v",
        ],
        check=True,
    )
    script = work / "place.tcl"
    script.write_text(f"source {ROOT}/tcl/tests/place.tcl; write_db {work}/placed.odb")
    files = {"LEF": f"{CELLS}.lef", "LIBERTY": f"{CELLS}.lib", "NETLIST": f"{work}/router.v"}
    env = {**os.environ, **files, "TOP": "router", "OUT": f"{work}/placed.def"}
    subprocess.run([ROOT / "packaging/openroad", script], env=env, check=True, capture_output=True)
    return State({"odb": File(str(work / "placed.odb"))})


def run(name: str, state: State, **more: object) -> State:
    """osu018 is no PDK that LibreLane knows, so what a PDK would set is set here."""
    kind = Step.factory.get(name)
    (work / "excluded").write_text("CLKBUF1\n")
    metals = [f"metal{level}" for level in range(1, 7)]
    config = {own.name: own.default for own in universal_flow_config_variables + kind.config_vars}
    config.update(
        DESIGN_NAME="router",
        DESIGN_DIR=File(str(work)),
        LIB={"*": [File(f"{CELLS}.lib")]},
        TECH_LEFS={"*": File(f"{CELLS}.lef")},
        DEFAULT_CORNER="nom",
        STA_CORNERS=["nom"],
        PNR_SDC_FILE=File(str(ROOT / "tcl/tests/router.sdc")),
        FALLBACK_SDC=File(f"{get_script_dir()}/base.sdc"),
        PNR_EXCLUDED_CELL_FILE=File(str(work / "excluded")),
        LAYERS_RC={"*": {m: {"res": Decimal("2.7e-4"), "cap": Decimal("1.5e-4")} for m in metals}},
        RT_MIN_LAYER="metal2",
        RT_MAX_LAYER="metal6",
        GRT_LAYER_ADJUSTMENTS=[0] * 6,
        GRT_ALLOW_CONGESTION=True,
        VDD_PIN="vdd",
        GND_PIN="gnd",
        SCL_POWER_PINS=["vdd"],
        SCL_GROUND_PINS=["gnd"],
        CELL_PAD_EXCLUDE=[],
        DPL_CELL_PADDING=0,
        IO_DELAY_CONSTRAINT=20,
        TIME_DERATING_CONSTRAINT=0,
        MAX_FANOUT_CONSTRAINT=10,
        CLOCK_UNCERTAINTY_CONSTRAINT=0,
        CLOCK_TRANSITION_CONSTRAINT=0,
        OUTPUT_CAP_LOAD=10,
        DESIGN_REPAIR_TIE_FANOUT=False,
        LEAFTIME_PREFIX=prefix,
    )
    config.update(more)
    step = kind(Config(config), state, _no_revalidate_conf=True)
    return step.start(toolbox=Toolbox(str(work / "tools")), step_dir=str(work / name))


flow = Flow.factory.get("Classic").Substitute(STEPS)
assert {step.id for step in flow.Steps} & {*STEPS, *STEPS.values()} == {*STEPS.values()}
assert flow.gating_config_vars["Leaftime.RepairPostCTS"] == ["RUN_POST_CTS_RESIZER_TIMING"]

state = placed()
try:
    run("Leaftime.RepairPostGPL", state, LEAFTIME_PREFIX="/nowhere")
    raise AssertionError("a missing prefix was taken")
except StepError as error:
    assert "LEAFTIME_PREFIX" in str(error)

for name in STEPS.values():
    state = run(name, state, LEAFTIME_OPTIONS="-dont_use INVX8")
    before, after = (state.metrics[f"leaftime__{w}__worst_slack"] for w in ("before", "after"))
    gain = Decimal("0.3") if name.endswith("GPL") else 0
    assert after >= before + gain and state.metrics["leaftime__after__violations"] == 0, name
    netlist = Path(state["nl"]).read_text()
    assert "lt_buf" in netlist and "INVX8 lt_" not in netlist and "CLKBUF1 lt_" not in netlist
    assert (work / name / "leaftime.svg").stat().st_size > 1000
# That is LibreLane's margin for hold on global routes.
assert state.metrics["leaftime__after__hold_slack"] >= Decimal("0.05")
