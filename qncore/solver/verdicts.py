"""When a run ends, and what may truthfully be said about its last point."""

import math
from dataclasses import replace

import numpy as np

from qncore.solver import endings
from qncore.solver.arrays import Array, largest, norm
from qncore.solver.model import Model, Point
from qncore.solver.options import Options
from qncore.solver.probing import NUDGE, Probe, has_underflowed, onto_constraints
from qncore.solver.records import Ending, Failure, Iterate, Step
from qncore.solver.restoration import least_violation
from qncore.solver.second_order import LocalModel
from qncore.solver.textbook import NullStep
from qncore.solver.unbounded import falls_into_pole, falls_to_infinity, has_run_away

PATIENCE = 6  # Steps in a row that change nothing beyond rounding, before that counts as a failure.
FLAT_PATIENCE = 60  # Steps with a small residual and no KKT point in reach, before the point is judged as it is.
SETTLED = 1e-3  # However loose the tolerance, a point is probed only when Newton's step is this short.
WINDOW = 20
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
        if self._multipliers_diverge():
            return endings.stalled(now, endings.NO_MULTIPLIERS)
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
        if len(self.steps) % WINDOW == 0 and self._is_milling_about():
            raise Failure(f"the last {WINDOW} steps only went to and fro", is_breakdown=False)
        is_lost = abs(step.alpha * step.slope) <= 16 * eps * abs(step.merit) or norm(step.s) <= eps * (1 + norm(now.x))
        if not is_lost or now.residual < 0.7 * self._least_residual:
            self._idle, self._least_residual = 0, now.residual
            return
        self._idle += 1
        if self._idle >= PATIENCE:
            self._idle = 0
            raise Failure(f"the last {PATIENCE} steps changed nothing beyond rounding", is_breakdown=False)

    def _is_milling_about(self) -> bool:
        """Whether the run has stayed in one tiny spot for two windows, and did no better in the second."""
        recent = self.iterates[-2 * WINDOW :]
        path = np.array([iterate.x for iterate in recent])
        if len(recent) < 2 * WINDOW or largest(np.ptp(path, axis=0) / (1 + abs(path[-1]))) > 1e-4:
            return False
        f = [self.problem.sign * iterate.f for iterate in recent]
        residuals = [iterate.residual for iterate in recent]
        gain = min(f[:WINDOW]) - min(f[WINDOW:])
        return gain <= (max(f[WINDOW:]) - min(f[WINDOW:])) / 4 and min(residuals[WINDOW:]) > min(residuals[:WINDOW]) / 2

    def _multipliers_diverge(self) -> bool:
        """Whether x and f have settled on a feasible point while λ goes on growing geometrically."""
        if not self.model.m or len(self.steps) < 10:
            return False
        before, now = self.iterates[-2:]
        if abs(now.f - before.f) > self.tolerance * max(1.0, abs(now.f)) / 10 or now.violation > self.tolerance:
            return False
        if largest(self.steps[-1].p / (1 + abs(now.x))) > self.tolerance:
            return False
        oldest, older, newest = (largest(self.iterates[k].multipliers) for k in (-9, -5, -1))
        return newest > 3 * older > 9 * oldest > 900

    def _has_levelled_off(self) -> bool:
        """Whether x is marching on while f falls by next to nothing, compared with how it fell just before."""
        marks = self.iterates[-2 * WINDOW - 1 :: WINDOW]
        f = [self.problem.sign * iterate.f for iterate in marks]
        first, second = marks[1].x - marks[0].x, marks[2].x - marks[1].x
        return bool(first @ second >= first @ first / 2) and f[1] - f[2] <= (f[0] - f[1]) / 100 + self.model.eps * abs(
            f[2]
        )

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
        spacing = 4 * self.model.eps * abs(here.x) / local.length
        floor = abs(local.multipliers) @ self.model.rounding_of_c(here) + spacing @ abs(local.W) @ spacing
        if not local.gain <= self.tolerance * max(1.0, abs(here.f)) + floor:
            return None
        if local.lacks_multipliers:
            return endings.stalled(now, endings.NO_MULTIPLIERS)
        is_strict = local.sign > 0 and not local.at_kink
        if now.residual > self.tolerance:
            if local.at_kink or self.tolerance < 100 * self.model.eps or not (is_strict or local.is_approached()):
                return None
            fitted = replace(now, multipliers=local.multipliers.astype(self.model.dtype))
            if fitted.residual < now.residual / 2:
                now = self.iterates[-1] = fitted
        if is_strict:
            return endings.converged(self.problem, now, is_strict=True)

        if local.distance > SETTLED and not is_final:
            return None
        if has_run_away(local.model, self._path()):
            return endings.unbounded(self.problem, now)
        if has_underflowed(local):
            return endings.stalled(now, endings.PLATEAU)
        finding = Probe(local).search()
        if finding:
            if finding.restart is None or local.distance > SETTLED:
                return None
            return endings.not_minimum(local, finding.direction, finding.restart)
        if local.sign < 0 and not local.weak.any() and local.independence > 1e-6:
            d = local.critical.V[:, 0] * local.length
            return endings.not_minimum(local, d / norm(d), local.point.x + NUDGE * d / largest(d / local.length))
        return endings.converged(self.problem, now, is_strict=False)

    def _path(self) -> list[Array]:
        return [iterate.x.astype(float) for iterate in self.iterates]

    def _unbounded(self, here: Point, heading: Array | None = None, is_final: bool = False) -> Ending | None:
        model, now = self.model.in_double, self.iterates[-1]
        path = self._path()
        x = path[-1]
        if model.m and (x := onto_constraints(model, x, model.is_equality)) is None:
            x = least_violation(model, path[-1], self.tolerance).x
        headings = [x - path[k] for k in sorted({max(len(path) - 2, 0), len(path) // 2, 0}, reverse=True)]
        if heading is not None:
            headings.append(heading.astype(float))
        if falls_to_infinity(model, x, headings):
            return endings.unbounded(self.problem, now)
        if not (self.steps and (is_final or largest(x) > 1e30 or here.f < -1e100)):
            return None
        if not self.model.is_feasible(here, self.tolerance + 1e-6 * largest(abs(here.A) @ abs(here.x))):
            return None
        if has_run_away(model, path):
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
            return endings.NO_LICQ
        if local.distance <= max(self.near, 1e-3):
            return endings.ROUNDING.format(self.options.precision)
        return endings.PLATEAU if self.iterates[-1].residual <= self.near else None
