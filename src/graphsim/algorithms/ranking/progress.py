"""How far a run has come, and when it stops."""

import math
from collections import Counter
from dataclasses import dataclass, field
from numbers import Real

from graphsim.errors import GraphsimError, InputError, UsageError, check_count

TOLERANCE = 1e-10
MOST_ROUNDS = 10_000  # where theory gives no limit
WIDEST = 2  # the L1 distance between two vectors that each sum to 1
DONE = "done"


@dataclass
class Progress:
    """Every stripe has the same."""

    phase: str = "start"
    rounds: int = 0
    residual: float | None = None  # the last that is known
    notes: dict[str, float] = field(default_factory=dict)  # the method's own
    counts: Counter[str] = field(default_factory=Counter)
    error: str | None = None  # why the run cannot go on

    def __str__(self) -> str:
        """
        >>> print(Progress("rank", 12, 0.000345))
        round 12, residual 3.45e-04
        """
        if self.phase in ("prune", "weigh", "restore"):
            return f"dead ends, level {self.notes['level']:,}"
        return f"round {self.rounds:,}" + ("" if self.residual is None else f", residual {self.residual:.2e}")


@dataclass(frozen=True)
class Stopping:
    tolerance: float = TOLERANCE
    iterations: int | None = None

    def __post_init__(self) -> None:
        check_count("--iterations", self.iterations)
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < math.inf):
            raise UsageError(f"--tolerance must be a number above 0, not {self.tolerance!r}")
        if self.iterations and self.tolerance != TOLERANCE:
            raise UsageError("--iterations fixes the number of rounds, so --tolerance has no meaning")

    def converged(self, progress: Progress, residual: float, limit: int) -> bool:
        """Note the residual of the last round, and judge it. Past `limit` rounds, a large one is an error."""
        progress.residual = float(residual)
        if self.iterations:
            return False
        if residual > self.tolerance and progress.rounds >= limit:
            raise GraphsimError(
                f"no convergence in {progress.rounds:,} rounds: the residual is {residual:.3g}, above the tolerance "
                f"of {self.tolerance:g}; raise --tolerance, or fix the number of rounds with --iterations"
            )
        return bool(residual <= self.tolerance)

    def rounds_left(self, progress: Progress) -> int:
        """Exact for a fixed number of rounds, and else what the pace so far promises.

        >>> Stopping(tolerance=1e-9).rounds_left(Progress("rank", rounds=10, residual=2e-5))
        9
        """
        if self.iterations:
            return self.iterations - progress.rounds
        if not progress.residual or progress.residual >= 1:
            return MOST_ROUNDS
        pace = math.log(progress.residual / WIDEST) / progress.rounds
        return math.ceil(math.log(self.tolerance / progress.residual) / pace)


def check_range(total: float) -> None:
    """Weights near the limits of floats can make a vector's sum vanish or overflow."""
    if not 0 < total < math.inf:
        raise InputError("the weights are too large or too small for floats to sum them; scale them towards 1")
