"""When a run ends, and what may truthfully be said about its last point."""

import math
from dataclasses import replace

import numpy as np

from qncore.solver import endings
from qncore.solver.arrays import Array, largest, norm
from qncore.solver.model import Model, Point
from qncore.solver.options import Options
from qncore.solver.probing import NUDGE, Probe
from qncore.solver.records import Ending, Failure, Iterate, Step
from qncore.solver.restoration import least_violation
from qncore.solver.second_order import LocalModel
from qncore.solver.textbook import NullStep
from qncore.solver.unbounded import falls_into_pole, falls_to_infinity, has_run_away

PATIENCE = 6  # Steps in a row that change nothing beyond rounding, before that counts as a failure.
FLAT_PATIENCE = 60  # Steps with a small residual and no KKT point in reach, before the point is judged as it is.
FAR = 1e6  # Growth of |x|, or fall of f, at which to ask whether it will ever stop.


class Referee:
    def __init__(self, model: Model, options: Options, iterates: list[Iterate], steps: list[Step]) -> None:
        self.model, self.options, self.iterates, self.steps = model, options, iterates, steps
        self.problem, self.tolerance = model.problem, options.tolerance
        self.near = math.sqrt(max(options.tolerance, model.eps))
        first = iterates[0]
        self._far_x = FAR * (1 + norm(first.x))
        self._far_f = self.problem.sign * first.f - FAR * (1 + abs(first.f))
        self._judged = -1
        self._idle = self._flat = 0
        self._least_residual = math.inf

    def stopping_test(self, here: Point) -> Ending | None:
        """The ending at the newest iterate, or None to go on. Raises Failure if the run has ceased to move."""
        k, now = len(self.steps), self.iterates[-1]
        if k == self._judged:
            return None
        self._judged = k
        if k == 0 and not self.model.is_defined(here):
            return endings.bad_start(self.problem, now)

        is_last, is_small = k >= self.options.max_iterations, now.residual <= self.tolerance
        if is_small:
            self._flat += 1
            is_overdue = self._flat % FLAT_PATIENCE == 0
            ending = self._examine(here, is_final=is_last or is_overdue)
            if ending:
                return ending
            if is_overdue and self._has_levelled_off():
                return self._unbounded(here) or endings.stalled(now, endings.PLATEAU)
        if is_last:
            return self._unbounded(here, is_final=True) or endings.out_of_iterations(self.options, now, is_small)
        if here.f < self._far_f or norm(here.x) > self._far_x:
            self._far_f = min(self._far_f, here.f - 100 * abs(here.f))
            self._far_x = max(self._far_x, 100 * norm(here.x))
            if ending := self._unbounded(here):
                return ending
        if k:
            self._watch_progress(now)
        return None

    def _watch_progress(self, now: Iterate) -> None:
        step, eps = self.steps[-1], self.model.eps
        is_lost = abs(step.alpha * step.slope) <= 16 * eps * abs(step.merit) or norm(step.s) <= eps * (1 + norm(now.x))
        if not is_lost or now.residual < 0.7 * self._least_residual:
            self._idle, self._least_residual = 0, now.residual
            return
        self._idle += 1
        if self._idle >= PATIENCE:
            self._idle = 0
            raise Failure(f"the last {PATIENCE} steps changed nothing beyond rounding", is_breakdown=False)

    def _has_levelled_off(self) -> bool:
        """Whether f now falls by next to nothing, and by less than it did."""
        f = [self.problem.sign * iterate.f for iterate in self.iterates[-41::20]]
        return len(f) == 3 and f[1] - f[2] <= min(f[0] - f[1], 1e-3 * self.tolerance * (self._first_f - f[2]))

    @property
    def _first_f(self) -> float:
        return max(self.problem.sign * iterate.f for iterate in self.iterates)

    def post_mortem(self, here: Point, failure: Failure) -> Ending:
        """The ending when no further step can be taken."""
        if isinstance(failure, NullStep) and failure.attempt:
            self.iterates[-1] = replace(self.iterates[-1], multipliers=failure.attempt.multipliers)
        now = self.iterates[-1]
        is_feasible = self.model.is_feasible(here, self.tolerance)
        if is_feasible:
            heading = failure.attempt.p if failure.attempt else None
            ending = self._examine(here, is_final=True) or self._unbounded(here, heading, is_final=True)
            if ending:
                return ending
        else:
            x, is_stuck = least_violation(self.model, here.x, self.tolerance)
            least = self.model.violation(self.problem.c(x))
            if is_stuck and abs(least - now.violation) <= 1e-3 * least:
                return endings.infeasible(self.problem, now)
        if failure.is_breakdown and not self.options.safeguards:
            return endings.breakdown(self.options, len(self.steps), failure)
        reason = self._diagnosis(here, failure) if is_feasible else None
        if reason is None and not self.options.safeguards:
            return endings.breakdown(self.options, len(self.steps), failure)
        return endings.stalled(now, reason or endings.UNEXPLAINED.format(failure.cause))

    def _local_model(self, here: Point) -> LocalModel | None:
        model = self.model.in_double
        point = here if here.x.dtype == np.float64 else model.point(here.x.astype(float))
        try:
            return LocalModel(model, point, self.iterates[-1].multipliers, self.near)
        except np.linalg.LinAlgError:
            return None

    def _examine(self, here: Point, is_final: bool) -> Ending | None:
        """The verdict on a KKT point, or None if the exact Hessian shows that there is none here.

        A small residual proves nothing by itself, since a flat enough f has one everywhere.
        """
        now, local = self.iterates[-1], self._local_model(here)
        if local is None or local.distance > (max(self.near, 1e-2) if is_final else self.near):
            return None
        floor = float(abs(local.multipliers) @ self.model.rounding_of_c(here))
        floor += largest(local.W) * (4 * self.model.eps) ** 2
        if not local.gain <= self.tolerance * max(1.0, abs(here.f)) + floor:
            return None
        if local.lacks_multipliers:
            return endings.stalled(now, endings.NO_MULTIPLIERS)
        if now.residual > self.tolerance:
            if local.at_kink or self.tolerance < 100 * self.model.eps:
                return None
            fitted = replace(now, multipliers=local.multipliers.astype(self.model.dtype))
        else:
            fitted = now

        is_strict = local.sign > 0 and not local.at_kink
        finding = None if is_strict else Probe(local).search()
        if finding and finding.restart is None:
            return None
        if finding is None and not is_strict and self._has_underflowed(local):
            return endings.stalled(now, endings.PLATEAU)
        if fitted.residual < now.residual / 2:
            now = self.iterates[-1] = fitted
        if finding and finding.restart is not None:
            return endings.not_minimum(local, finding.direction, finding.restart)
        if local.sign < 0 and not local.weak.any() and local.independence > 1e-6:
            d = local.critical.V[:, 0] * local.length
            return endings.not_minimum(local, d / norm(d), local.point.x + NUDGE * d / largest(d / local.length))
        return endings.converged(self.problem, now, is_strict)

    def _has_underflowed(self, local: LocalModel) -> bool:
        """A smooth f whose gradient is exactly zero all around a point, and not everywhere, has only underflowed."""
        x = local.point.x
        if self.problem.has_kinks or local.g.any():
            return False
        if any(self.problem.gradient(x + t * local.length * np.linspace(1, 0.6, len(x))).any() for t in (1e-2, -1e-2)):
            return False
        return any(self.problem.gradient(x * 0.8**k).any() for k in range(1, 60))

    def _unbounded(self, here: Point, heading: Array | None = None, is_final: bool = False) -> Ending | None:
        model, now = self.model.in_double, self.iterates[-1]
        path = [iterate.x.astype(float) for iterate in self.iterates]
        x = path[-1]
        headings = [x - path[k] for k in sorted({max(len(path) - 2, 0), len(path) // 2, 0}, reverse=True)]
        if heading is not None:
            headings.append(heading.astype(float))
        if falls_to_infinity(model, x, headings):
            return endings.unbounded(self.problem, now)
        if not (self.steps and (is_final or largest(x) > 1e30 or here.f < -1e100)):
            return None
        if not self.model.is_feasible(here, self.tolerance + 1e-6 * largest(abs(here.A) @ abs(here.x))):
            return None
        if has_run_away(path, [self.problem.sign * iterate.f for iterate in self.iterates]):
            return endings.unbounded(self.problem, now)
        steep = abs(here.g) > 1e-3 * largest(here.g)
        if falls_into_pole(model, x, here.g.astype(float) * steep, largest(self.steps[-1].s * steep)):
            return endings.unbounded(self.problem, now, at_pole=True)
        return None

    def _diagnosis(self, here: Point, failure: Failure) -> str | None:
        """Why progress stopped at a feasible point, where that can be told."""
        local = self._local_model(here)
        if local is None:
            return None
        if local.at_kink:
            return endings.KINK
        around = here.x + 1e-6 * np.vstack([np.diag(local.length), -np.diag(local.length)])
        if not all(local.model.is_defined(local.model.point(x)) for x in around):
            return endings.EDGE
        if local.independence < 1e-6:
            return endings.NO_MULTIPLIERS
        if local.distance <= max(self.near, 1e-3):
            return endings.ROUNDING.format(self.options.precision)
        return endings.PLATEAU if self.iterates[-1].residual <= self.near else None
