"""The settings of a run, checked and with their defaults filled in."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from qncore.formula import InputError, Problem
from qncore.solver.arrays import Array, finite, frozen, is_positive_definite, largest
from qncore.solver.vocabulary import LINE_SEARCHES, METHODS, PRECISIONS

DTYPES = {"double": np.float64, "single": np.float32}
DEFAULT_TOLERANCE = {"double": 1e-7, "single": 1e-4}
ITERATION_LIMIT = 1000
TIME_LIMIT = 10.0


@dataclass(frozen=True, eq=False)
class Options:
    """What a run used. ``b0`` is a number (B₀ = b0·I) or a matrix; ``multipliers`` is λ₀, or None for the default."""

    method: str
    line_search: str
    safeguards: bool
    damping: float
    b0: float | Array
    multipliers: Array | None
    tolerance: float
    max_iterations: int
    precision: str
    max_seconds: float

    def first_matrix(self, n: int) -> Array:
        B = self.b0 if isinstance(self.b0, np.ndarray) else self.b0 * np.eye(n)
        return B.astype(DTYPES[self.precision])


def checked_options(problem: Problem, **given: Any) -> Options:
    """Options from the keywords of ``solve``. A bad one raises InputError with its name as the field."""
    precision = _choice(given, "precision", PRECISIONS)
    line_search = _choice(given, "line_search", LINE_SEARCHES)
    if line_search == "auto":
        line_search = "armijo" if problem.constraints else "wolfe"
    if line_search == "wolfe" and problem.constraints:
        message = "The Wolfe search is for problems without constraints. Choose the Armijo or the automatic search."
        raise InputError(message, "line_search")
    if not isinstance(given["safeguards"], bool | np.bool_):
        raise InputError("safeguards must be True or False.", "safeguards")
    if given["tolerance"] is None:
        given["tolerance"] = DEFAULT_TOLERANCE[precision]

    damping, tolerance, iterations, seconds = (
        _number(given, name) for name in ("damping", "tolerance", "max_iterations", "max_seconds")
    )
    if not 0 < damping < 1:
        raise InputError("The damping threshold θ must lie strictly between 0 and 1.", "damping")
    if not 0 < tolerance < 1:
        raise InputError("The tolerance must lie strictly between 0 and 1.", "tolerance")
    if not (0 <= iterations <= ITERATION_LIMIT and iterations.is_integer()):
        raise InputError(f"The iteration limit must be a whole number from 0 to {ITERATION_LIMIT}.", "max_iterations")
    if not 0 < seconds <= TIME_LIMIT:
        raise InputError(f"The time limit must be above 0 and at most {TIME_LIMIT:g} seconds.", "max_seconds")

    return Options(
        method=_choice(given, "method", METHODS),
        line_search=line_search,
        safeguards=bool(given["safeguards"]),
        damping=damping,
        b0=_b0(given["b0"], len(problem.variables), precision),
        multipliers=_multipliers(given["multipliers"], len(problem.constraints), precision),
        tolerance=tolerance,
        max_iterations=int(iterations),
        precision=precision,
        max_seconds=seconds,
    )


def _choice(given: dict[str, Any], field: str, choices: tuple[str, ...]) -> str:
    value = given[field]
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{field} must be one of {', '.join(choices)}.", field)
    return value


def _number(given: dict[str, Any], field: str) -> float:
    value = given[field]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{field} must be a number.", field)
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _array(value: Any, field: str, symbol: str, precision: str) -> Array:
    try:
        array = np.asarray(value).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{symbol} must be made of numbers.", field) from None
    if not finite(array.astype(DTYPES[precision])):
        raise InputError(f"{symbol} must be finite in {precision} precision.", field)
    return array


def _b0(value: Any, n: int, precision: str) -> float | Array:
    b0 = _array(value, "b0", "B₀", precision)
    if b0.ndim == 0:
        if not b0.astype(DTYPES[precision]) > 0:
            raise InputError("B₀ = b0·I needs a positive b0.", "b0")
        return float(b0)
    if b0.shape != (n, n):
        raise InputError(f"B₀ must be one positive number or a {n}×{n} matrix.", "b0")
    if largest(b0 - b0.T) > 1e-10 * largest(b0) or not is_positive_definite(b0):
        raise InputError("B₀ must be symmetric and positive definite.", "b0")
    return frozen(b0 / 2 + b0.T / 2)


def _multipliers(value: Any, m: int, precision: str) -> Array | None:
    if value is None:
        return None
    multipliers = np.atleast_1d(_array(value, "multipliers", "λ₀", precision))
    if multipliers.shape != (m,):
        raise InputError(f"λ₀ needs one number for each constraint, and the problem has {m}.", "multipliers")
    return frozen(multipliers)
