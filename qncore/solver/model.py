"""The problem as the solver sees it: always a minimisation, in one precision, with evaluations counted."""

import math
import time
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qncore.formula import InputError, Problem
from qncore.solver.arrays import Array, finite, largest
from qncore.solver.merit import violations


class OutOfTime(Exception):
    """Raised by an evaluation after the deadline, so that no part of a run can overstay it."""


class Point(NamedTuple):
    """Values and first derivatives at x: f and g belong to the minimised function, A is the Jacobian of c."""

    x: Array
    f: float
    c: Array
    g: Array
    A: Array

    def lagrangian_gradient(self, multipliers: Array) -> Array:
        return self.g - multipliers @ self.A if len(multipliers) else self.g


class Model:
    def __init__(self, problem: Problem, dtype: Any, deadline: float = math.inf) -> None:
        self.problem, self.dtype, self.deadline = problem, dtype, deadline
        self.n, self.m = len(problem.variables), len(problem.constraints)
        self.eps = float(np.finfo(dtype).eps)
        self.is_equality = np.array([c.is_equality for c in problem.constraints], dtype=bool)
        self.is_linear = all(c.is_linear for c in problem.constraints)
        self.evaluations = self.gradient_evaluations = 0
        self._no_c = np.zeros(0, dtype)
        self._constant_jacobian = None if self.m else np.zeros((0, self.n), dtype)

    def representable(self, start: Array) -> Array:
        x = start.astype(self.dtype)
        if not finite(x):
            raise InputError("The start is too large for single precision.", "start")
        return x

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def values(self, x: Array) -> tuple[float, Array]:
        self.check_time()
        self.evaluations += 1
        return self.problem.sign * float(self.problem.f(x)), self.problem.c(x) if self.m else self._no_c

    def differentiate(self, x: Array, f: float, c: Array) -> Point:
        self.gradient_evaluations += 1
        g = self.problem.gradient(x)
        return Point(x, f, c, -g if self.problem.maximize else g, self.jacobian(x))

    def jacobian(self, x: Array) -> Array:
        """Linear constraints share one matrix among all the iterates."""
        if self._constant_jacobian is not None:
            return self._constant_jacobian
        A = self.problem.jacobian(x)
        if self.is_linear and finite(A):
            self._constant_jacobian = A
        return A

    def point(self, x: Array) -> Point:
        return self.differentiate(x, *self.values(x))

    def is_defined(self, point: Point) -> bool:
        parts = (point.x, point.g, point.c, point.A.ravel())
        return math.isfinite(point.f) and finite(np.concatenate(parts))

    def hessian(self, x: Array, multipliers: Array) -> Array:
        self.check_time()
        return np.asarray(self.problem.hessian(x, multipliers), self.dtype)

    def violation(self, c: Array) -> float:
        return largest(violations(c, self.is_equality)) if self.m else 0.0

    def rounding_of_c(self, point: Point) -> Array:
        """How far from zero rounding alone can leave each constraint."""
        return 8 * self.eps * (abs(point.A) @ abs(point.x))

    def is_feasible(self, point: Point, tolerance: float) -> bool:
        return bool((violations(point.c, self.is_equality) <= tolerance + self.rounding_of_c(point)).all())

    @cached_property
    def bounds(self) -> tuple[Array, Array] | None:
        """The box of the simple bounds, if any. A variable whose bounds contradict each other is left free."""
        bounds = [c.bound for c in self.problem.constraints if c.bound]
        if not bounds:
            return None
        lower, upper = [-math.inf] * self.n, [math.inf] * self.n
        for j, low, high in bounds:
            lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
        for j in range(self.n):
            if lower[j] > upper[j]:
                lower[j], upper[j] = -math.inf, math.inf
        return np.array(lower, self.dtype), np.array(upper, self.dtype)

    def clip(self, x: Array) -> Array:
        return x if self.bounds is None else np.minimum(np.maximum(x, self.bounds[0]), self.bounds[1])

    @cached_property
    def in_double(self) -> "Model":
        """The same problem for the verdicts, which always work in double precision and count no evaluations."""
        return Model(self.problem, np.float64, self.deadline)
