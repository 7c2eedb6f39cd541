"""The textbook's iteration with rescues. Every departure from the textbook is recorded as an Event."""

import math

import numpy as np

from qncore.solver.arrays import Array, finite, is_positive_definite, largest, norm, split
from qncore.solver.convexify import convexified
from qncore.solver.elastic import elastic_solution
from qncore.solver.line_search import MAX_TRIALS, Landing, Line, armijo, full_step
from qncore.solver.model import Model, Point
from qncore.solver.options import Options
from qncore.solver.qp import Inconsistent, Solution, convex_solution, indefinite_solution
from qncore.solver.records import Ending, Event, Failure, Iterate
from qncore.solver.restoration import least_violation
from qncore.solver.textbook import SEARCHES, Textbook
from qncore.solver.updates import UPDATES

CRAWL = 4  # Steps in a row, short or relaxed, after which a violation that hardly falls calls for restoration.


class Safeguarded(Textbook):
    def __init__(self, model: Model, options: Options) -> None:
        super().__init__(model, options)
        self._active: tuple[int, ...] = tuple(model.is_equality.nonzero()[0].tolist())
        self._fresh_B: Array | None = None  # A reset, waiting for the next direction.
        self._jump: Point | None = None  # A point that the next step goes straight to.
        self._is_stuck = self._will_be_stuck = False
        self._crawl: list[float] = []
        self._tried: set[str] = set()  # The rescues used since f or the violation last fell.
        self._level = (math.inf, math.inf)
        self._resets = 0

    def note(self, name: str, message: str) -> None:
        self.events.append(Event(name, message))

    def first_point(self, start: Array) -> Point:
        """Move the start onto the bounds that it breaks, or a little inside them if the problem is undefined there."""
        model = self.model
        x = model.clip(start)
        here = model.point(x)
        if model.bounds is None or (x == start).all():
            return here
        if not model.is_defined(here):
            margin = 0.01 * np.minimum(1 + abs(x), model.bounds[1] - model.bounds[0])
            inside = model.point(x + np.sign(x - start) * margin)
            here = inside if model.is_defined(inside) else here
        moves = [
            f"{name} from {old:.4g} to {new:.4g}"
            for name, old, new in zip(model.problem.variables, start, here.x, strict=True)
            if old != new
        ]
        self.note("moved_start", f"The start was outside the simple bounds, so it was moved: {', '.join(moves)}.")
        return here

    def direction(self, here: Point, now: Iterate) -> Line:
        if self._is_stuck:
            raise Failure("no nearby point breaks the constraints less", is_breakdown=False)
        if len(self._crawl) >= CRAWL and now.violation > 0.9 * self._crawl[-CRAWL]:
            self._crawl.clear()
            self._restore(here)
        B, self._fresh_B = now.B if self._fresh_B is None else self._fresh_B, None
        if self._jump is not None:
            return self.line(here, B, Solution(self._jump.x - here.x, now.multipliers, ()))
        if self.options.method == "newton" and B is now.B:
            if line := self._newton_direction(here, B):
                return line
            lowest = f"has the eigenvalue {now.eigenvalues[0]:.4g}" if finite(B) else "is undefined here"
            self.note(
                "convexified", f"The exact Hessian {lowest} and gives no way down, so B is a convex version of it."
            )
            B = convexified(B, here, list(self._active))
        return self.line(here, B, self._convex_direction(here, B))

    def _newton_direction(self, here: Point, W: Array) -> Line | None:
        """Newton's own step, if it minimises the QP and leads down. Near a strict minimum it always does."""
        if not finite(W):
            return None
        try:
            if is_positive_definite(W):
                line = self.line(here, W, self._convex_direction(here, W))
                return line if line.is_null(1) or line.reach() > 1e-8 else None
            solution = indefinite_solution(self.qp(here, W))
        except Failure:
            return None
        line = self.line(here, W, solution)
        if not (line.is_null(1) or (line.slope < line.noise and line.reach() > 1e-3)):
            return None
        self._note_dependent(solution)
        return line

    def _convex_direction(self, here: Point, B: Array) -> Solution:
        qp = self.qp(here, B)
        try:
            solution = convex_solution(qp)
        except Inconsistent:
            solution, share = elastic_solution(qp, here.x)
            self.note(
                "elastic",
                "The linearised constraints contradict each other, so they were relaxed: "
                f"this direction aims to remove {share:.0%} of the violation.",
            )
        else:
            self._note_dependent(solution)
        return solution

    def _note_dependent(self, solution: Solution) -> None:
        if left_out := self.left_out(solution):
            names = ", ".join(f"c{i}" for i in left_out)
            self.note("dependent", f"The QP left out {names}, whose linearisation adds nothing to the others here.")

    def step_length(self, line: Line) -> Landing:
        if self._jump is not None:
            there, self._jump = self._jump, None
            self._is_stuck = self._will_be_stuck
            line.value(1.0)
            return Landing(1.0, there)
        landing = super().step_length(line)
        self._active = line.active
        if self.model.m:
            is_hampered = landing.alpha < 0.05 or any(event.name == "elastic" for event in self.events)
            if is_hampered and (violation := self.model.violation(line.here.c)) > self.options.tolerance:
                self._crawl.append(violation)
            else:
                self._crawl.clear()
        return landing

    def search(self, line: Line) -> Landing | None:
        name = self.options.line_search
        if name == "armijo" and not self.model.is_linear:
            return armijo(line, self._second_order_correction)
        if name == "none":
            return full_step(line) or self._back_away(line)
        landing = SEARCHES[name](line)
        if landing and not landing.is_complete:
            self.note("partial_search", f"No trial flattened the slope enough, so α = {landing.alpha:.4g} was taken.")
        return landing

    def _back_away(self, line: Line) -> Landing | None:
        for halvings in range(1, MAX_TRIALS):
            alpha = 0.5**halvings
            if line.value(alpha) < math.inf and (point := line.point()):
                self.note("backed_away", f"The problem is undefined at the full step, so α = {alpha:.4g} was taken.")
                return Landing(alpha, point)
        return None

    def _second_order_correction(self, line: Line) -> Landing | None:
        """Against the Maratos effect: return from x + p to the active constraints (Nocedal and Wright, 15.6)."""
        active, penalty = list(line.active), line.penalty(line.c)
        if not (active and math.isfinite(penalty) and line.decreases_enough(1.0, line.f)):
            return None
        correction = -(split(line.here.A[active].astype(float))[1] @ line.c[active]).astype(self.model.dtype)
        if not norm(correction) < norm(line.p):
            return None
        point = line.point() if line.decreases_enough(1.0, line.value(1.0, correction)) else None
        if point is None:
            return None
        self.note(
            "correction",
            "The constraints curve away from the full step, and the merit function refused it. "
            f"A correction of length {norm(correction):.4g} back towards them made it acceptable.",
        )
        return Landing(1.0, point, point.x - line.here.x - line.p)

    def update(self, B: Array, s: Array, y: Array) -> tuple[Array, Array | None]:
        method = self.options.method
        if method == "plain" and s @ y <= 0:
            reason = f"sᵀy = {s @ y:.4g} is not positive, so the update would cost B its positive definiteness"
        elif method == "beta" and abs(s @ y) <= math.sqrt(self.model.eps) * norm(s) * norm(y):
            reason = f"sᵀy = {s @ y:.4g} is too near zero to divide by"
        else:
            B_next, r = UPDATES[method](B, s, y, self.options.damping)
            if finite(B_next):
                return B_next, r
            reason = "The update overflows or divides by zero"
        self.note("skipped_update", f"{reason}. B was kept as it was.")
        return B, None

    def rescue(self, here: Point, iterates: list[Iterate], ending: Ending, failure: Failure | None) -> bool:
        if len(iterates) > self.options.max_iterations:
            return False
        if ending.restart is not None:
            return self._leave_bound(here, iterates, ending.restart)
        if failure is None or ending.status not in ("stalled", "breakdown") or self._is_stuck:
            return False

        now = iterates[-1]
        f, violation = self._level
        if here.f < f - 1e3 * self.model.eps * abs(f) or f == math.inf or now.violation < violation / 2:
            self._level, self._tried = (here.f, now.violation), set()
        # B₀ is the classical reset. If the run has needed it before, what B lacks is more likely the right scale.
        remedies = ["first", "exact"] if not self._resets else ["exact", "first"]
        if not self.model.is_feasible(here, self.options.tolerance):
            remedies.insert(1, "restore")
        for remedy in remedies:
            if remedy not in self._tried:
                self._tried.add(remedy)
                if self._restore(here) if remedy == "restore" else self._reset(here, now, remedy, failure):
                    return True
        return False

    def _reset(self, here: Point, now: Iterate, remedy: str, failure: Failure) -> bool:
        if remedy == "first":
            B, name = self.options.first_matrix(self.model.n), "B₀"
        else:
            W = self.model.hessian(here.x, now.multipliers)
            B, name = convexified(W, here, list(self._active)), "the exact Hessian, made positive definite"
        if not finite(B) or np.array_equal(B, now.B):
            return False
        self._fresh_B, self.weights, self._resets = B, 0 * self.weights, self._resets + 1
        self.note("reset", f"Here {failure.cause}. B was reset to {name}.")
        return True

    def _restore(self, here: Point) -> bool:
        model = self.model
        x, is_stuck = least_violation(model, here.x, self.options.tolerance)
        for share in (1, 0.99, 0.5, 0.1):
            there = model.point((x + (1 - share) * (here.x - x)).astype(model.dtype))
            if model.is_defined(there):
                break
        if not model.is_defined(there) or (there.x == here.x).all():
            return False
        self._jump, self._will_be_stuck, self.weights = there, is_stuck and share == 1, 0 * self.weights
        self._fresh_B = self.options.first_matrix(model.n)
        self.note(
            "restoration",
            "SQP was getting no nearer to the constraints, so this step ignores f and minimises the violation, "
            f"from {model.violation(here.c):.4g} to {model.violation(there.c):.4g}. B starts again from B₀.",
        )
        return True

    def _leave_bound(self, here: Point, iterates: list[Iterate], restart: Array) -> bool:
        """A start exactly on a bound can hold a whole run there by symmetry, where one just inside would get away."""
        model = self.model
        if model.bounds is None or len(iterates) == 1:
            return False
        path = np.array([iterate.x for iterate in iterates])
        near = self.options.tolerance * (1 + abs(here.x))
        held = (abs(path - model.bounds[0]) <= near).all(axis=0) | (abs(path - model.bounds[1]) <= near).all(axis=0)
        leaving = held & (abs(restart - here.x) > 0.1 * largest(restart - here.x))
        there = model.point(model.clip(restart.astype(model.dtype)))
        if not (leaving.any() and model.is_defined(there)):
            return False
        self._jump, self._will_be_stuck = there, False
        self.note(
            "left_bound",
            f"{model.problem.variables[leaving.argmax()]} has sat on its bound since the start, and the run has come "
            "to a saddle whose way down leads off that bound. This step follows the way down.",
        )
        return True
