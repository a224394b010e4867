"""A discrete-event digital twin of an urban air mobility network.

`run` simulates a scenario under a controller, and `Simulation` does so a step at a time. `compare`,
`sweep`, `size` and `forecast` make many runs; `solve` and `predict` calculate without any. `list`
names the bundled scenarios and controllers. To write a controller, see `help(twin.hooks)` after
`import twin.hooks`, which also explains `hookimpl`.

Times are minutes unless a docstring says otherwise. `[destination, link]` gives an array's axes:
links and vertiports go by their numbers in the `Network`, and a destination is a vertiport.

Every name is imported when first used, so that `twin --help` and small controllers start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, PolicyError, RunError, TwinError, TwinWarning, warn
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .analysis.inspecting import inspect
    from .analysis.predicting import predict
    from .analysis.size import size
    from .analysis.solving import solve
    from .calibration import calibrate
    from .exporting import export
    from .hooks import hookimpl
    from .inputs import load
    from .kit import check, new
    from .model.measurements import Outcome
    from .model.network import Network
    from .model.scenario import Scenario
    from .model.stages import Stage
    from .model.state import State
    from .optimizer import Plan, highs_solver, optimize
    from .reporting.reports import figures, report
    from .runtime import Run, RunResult, Samples, Simulation, nearest_orders, run
    from .runtime import list_installed as list
    from .studies import compare, forecast, sweep
    from .theory import (
        SteadyState,
        landing_capacity,
        load_limits,
        shortest_path_costs,
        steady_state,
    )

__all__ = [
    "InputError",
    "Network",
    "Outcome",
    "Plan",
    "PolicyError",
    "Run",
    "RunError",
    "RunResult",
    "Samples",
    "Scenario",
    "Simulation",
    "Stage",
    "State",
    "SteadyState",
    "TwinError",
    "TwinWarning",
    "__version__",
    "calibrate",
    "check",
    "compare",
    "export",
    "figures",
    "forecast",
    "highs_solver",
    "hookimpl",
    "inspect",
    "landing_capacity",
    "list",
    "load",
    "load_limits",
    "nearest_orders",
    "new",
    "optimize",
    "predict",
    "report",
    "run",
    "shortest_path_costs",
    "size",
    "solve",
    "steady_state",
    "sweep",
    "warn",
]

_HOMES = {
    "analysis.inspecting": "inspect",
    "analysis.predicting": "predict",
    "analysis.size": "size",
    "analysis.solving": "solve",
    "calibration": "calibrate",
    "exporting": "export",
    "hooks": "hookimpl",
    "inputs": "load",
    "kit": "check new",
    "model.measurements": "Outcome",
    "model.network": "Network",
    "model.scenario": "Scenario",
    "model.stages": "Stage",
    "model.state": "State",
    "optimizer": "Plan highs_solver optimize",
    "reporting.reports": "figures report",
    "runtime": "Run RunResult Samples Simulation list nearest_orders run",
    "studies": "compare forecast sweep",
    "theory": "SteadyState landing_capacity load_limits shortest_path_costs steady_state",
}

if not TYPE_CHECKING:  # Hidden, so that type checkers still catch a misspelt name.

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                module = import_module(f"{__name__}.{home}")
                globals()[name] = getattr(module, "list_installed" if name == "list" else name)
                return globals()[name]
        raise AttributeError(f"module 'twin' has no attribute {name!r}")

    def __dir__():
        return __all__
