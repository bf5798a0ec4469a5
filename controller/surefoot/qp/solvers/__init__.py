"""QP solvers behind one interface."""

import warnings
from collections.abc import Callable

from surefoot.errors import ConfigError, needed, suggest
from surefoot.qp.solvers.active_set_solver import ActiveSetSolver
from surefoot.qp.solvers.daqp_solver import DaqpSolver
from surefoot.qp.solvers.osqp_solver import OsqpSolver
from surefoot.qp.solvers.qpsolvers_solver import QpsolversSolver
from surefoot.qp.solvers.solver import Solver
from surefoot.qp.solvers.warm_start import WarmStarted

_NATIVE: dict[str, Callable[[int | None], Solver]] = {
    "active_set": ActiveSetSolver,
    "daqp": DaqpSolver,
    "osqp": OsqpSolver,
}
_PREFIX = "qpsolvers:"


def check_solver_name(name: str) -> None:
    if name in _NATIVE:
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        installed = needed("qpsolvers", f"Any solver but {', '.join(_NATIVE)}, such as '{name}',").available_solvers
    names = dict.fromkeys([*_NATIVE, *installed, *(_PREFIX + other for other in installed)])
    if name not in names:
        raise ConfigError(f"no solver '{name}' is installed. {suggest(name, names)}")


def make_solver(name: str, max_iterations: int | None = None) -> Solver:
    check_solver_name(name)
    return _NATIVE[name](max_iterations) if name in _NATIVE else QpsolversSolver(name.removeprefix(_PREFIX))


__all__ = ["ActiveSetSolver", "DaqpSolver", "Solver", "WarmStarted"]
