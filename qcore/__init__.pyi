# The public names. ``__init__.py`` reads this list, and loads each name on first use.

from .analysis.solve import solve as solve
from .analysis.staffing import achieved as achieved, max_load as max_load, staff as staff
from .analysis.staffing.result import (
    LoadLimit as LoadLimit,
    Performance as Performance,
    Staffing as Staffing,
)
from .analysis.staffing.schedule import (
    ScheduleStaffing as ScheduleStaffing,
    staff_schedule as staff_schedule,
)
from .analysis.sweeps.sweep import sweep as sweep
from .approx import Approximation as Approximation, approximate as approximate
from .approx.formulas.formula import Formula as Formula
from .distributions import (
    Deterministic as Deterministic,
    Discrete as Discrete,
    Distribution as Distribution,
    Empirical as Empirical,
    Erlang as Erlang,
    Exponential as Exponential,
    Gamma as Gamma,
    Hyperexponential as Hyperexponential,
    Lognormal as Lognormal,
    Pareto as Pareto,
    PhaseType as PhaseType,
    Uniform as Uniform,
    Weibull as Weibull,
    two_moment as two_moment,
)
from .errors import (
    DeadlockError as DeadlockError,
    InvalidInputError as InvalidInputError,
    NotAvailableError as NotAvailableError,
    OverloadedError as OverloadedError,
    QueueError as QueueError,
    TooLargeError as TooLargeError,
)
from .exact.chains.chain import MarkovChain as MarkovChain
from .exact.chains.results import (
    MarkovSolution as MarkovSolution,
    MarkovTransient as MarkovTransient,
)
from .exact.markov.birth_death import BirthDeath as BirthDeath, ChainSolution as ChainSolution
from .exact.markov.erlang import erlang_b as erlang_b, erlang_c as erlang_c
from .exact.time_dependent.transient import Transient as Transient, transient as transient
from .logs.errors import AmbiguousLogError as AmbiguousLogError
from .logs.log import Log as Log
from .logs.read import read_log as read_log
from .logs.statistics.describe import Description as Description, describe as describe
from .logs.statistics.fitting import Fit as Fit, fit as fit
from .model.multiclass import CustomerClass as CustomerClass, MulticlassQueue as MulticlassQueue
from .model.multiclass_network import MulticlassNetwork as MulticlassNetwork
from .model.network import Network as Network, Station as Station
from .model.queue import Queue as Queue
from .pages.draw import draw as draw, table as table
from .results.multiclass import (
    ClassSolution as ClassSolution,
    MulticlassSolution as MulticlassSolution,
)
from .results.multiclass_network import (
    MulticlassNetworkSolution as MulticlassNetworkSolution,
    NetworkPart as NetworkPart,
)
from .results.network import NetworkSolution as NetworkSolution, StationSolution as StationSolution
from .results.solution import Solution as Solution
from .simulation import (
    Estimate as Estimate,
    MulticlassSimulation as MulticlassSimulation,
    Schedule as Schedule,
    Simulation as Simulation,
    SimulationWarning as SimulationWarning,
    Trace as Trace,
    simulate as simulate,
)
from .simulation.network.result import (
    NetworkSimulation as NetworkSimulation,
    StationSimulation as StationSimulation,
)
from .simulation.overshoot.driver import simulate_overshoot as simulate_overshoot
from .simulation.overshoot.result import SimulatedOvershoot as SimulatedOvershoot
from .workload_overshoot import Overshoot as Overshoot, overshoot as overshoot

__version__: str
__all__: list[str]
