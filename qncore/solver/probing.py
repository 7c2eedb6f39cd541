"""Where the Hessian cannot decide, look: walk out from the point along feasible paths and watch f."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qncore.solver.arrays import EPS, Array, finite, largest, norm, split
from qncore.solver.model import Model
from qncore.solver.second_order import LocalModel

RADII = 1e-6 * 4.0 ** np.arange(14)  # In units of 1 + |x|.
NUDGE = 0.05
MAX_FACES = 128


class Finding(NamedTuple):
    """A way down. Without a ``restart`` it is a mere slope: f falls by no more than its gradient foretold."""

    direction: Array
    restart: Array | None


def onto_constraints(model: Model, x: Array, held: Array) -> Array | None:
    """A feasible point near x with the ``held`` constraints at zero, by Newton's method; None if that fails."""
    if not model.m:
        return x
    for _ in range(12):
        model.check_time()
        c, A = model.problem.c(x), model.jacobian(x)
        if not (finite(c) and finite(A)):
            return None
        rounding = 16 * EPS * (abs(A) @ abs(x))
        held = held | (c < -rounding)
        if (abs(c) <= rounding)[held].all():
            return x
        move = split(A[held])[1] @ c[held]
        x = model.clip(x - move)
        if largest(move / (1 + abs(x))) < 1e-14:
            return x if (abs(c) <= 1e-12 * (abs(A) @ (1 + abs(x))))[held].all() else None
    return None


def has_underflowed(local: LocalModel) -> bool:
    """Whether f ignores a variable here only because its slope is too small for floating point, as exp(−x) at 800.

    A smooth slope that is exactly zero all around a point would be zero everywhere. With min or max it can truly be
    so, but then it sets in at a kink instead of fading through the smallest numbers.
    """
    x, problem = local.point.x, local.model.problem
    is_dead = (local.g == 0) & ~local.A[local.close].any(axis=0)
    for t in (math.pi / 1000, -math.e / 1000):
        is_dead &= problem.gradient(x + t * local.length * np.linspace(1, 0.6, len(x))) == 0
    if not is_dead.any():
        return False
    for z in (x * share + shift for share in 0.8 ** np.arange(0, 60, 2) for shift in (0, 1, -1)):
        local.model.check_time()
        if 0 < largest(problem.gradient(z)[is_dead]) < math.inf:
            if not problem.has_kinks:
                return True
            for _ in range(40):
                middle = (x + z) / 2
                x, z = (x, middle) if problem.gradient(middle)[is_dead].any() else (middle, z)
            return largest(problem.gradient(z)[is_dead]) < 1e-290
    return False


class Probe:
    def __init__(self, local: LocalModel) -> None:
        self.local, self.model = local, local.model
        self.rng = np.random.default_rng(0)
        self.multipliers = local.multipliers * local.strong
        self.level = self.value(local.point.x)
        self.noise = self._measure_noise()

        curvatures, V = np.linalg.eigh(local.critical.H)
        V = local.critical.Z @ V
        is_steady = abs(((local.drift @ V) * V).sum(axis=0)) < curvatures / 10
        is_stiff = is_steady & (curvatures > 1e-5 * largest(curvatures) + 1e-3 * local.doubt)
        is_stiff[:1] = False
        if local.at_kink:
            is_stiff[:] = False
        self.soft, self.stiff, self.stiffness = V[:, ~is_stiff], V[:, is_stiff], curvatures[is_stiff]

    def value(self, x: Array) -> float:
        """L rather than f, which cancels the effect of missing the constraints by a rounding error."""
        f, c = self.model.values(x)
        return f - float(self.multipliers @ c)

    def _measure_noise(self) -> float:
        """The scatter of L among points that differ only in their last digits."""
        point = self.local.point
        slope = point.lagrangian_gradient(self.multipliers)
        nearby = point.x * (1 + 1e-11 * self.rng.standard_normal((8, self.model.n)))
        errors = np.array([self.value(x) - self.level - slope @ (x - point.x) for x in nearby])
        return 4 * largest(errors[np.isfinite(errors)])

    def search(self) -> Finding | None:
        slope = None
        for d in self._directions():
            for side in (d, -d):
                finding = self._walk(side / norm(side))
                if finding and finding.restart is not None:
                    return finding
                slope = slope or finding
        return slope

    def _directions(self) -> Iterator[Array]:
        """Negative curvature on each face of the critical cone, then the flat directions, singly and mixed."""
        local, soft = self.local, self.soft
        Z, weak = local.critical.Z, local.A[local.weak]
        subsets = (rows for k in range(len(weak) + 1) for rows in itertools.combinations(range(len(weak)), k))
        for rows in itertools.islice(subsets, MAX_FACES):
            face = Z @ split(weak[list(rows)] @ Z)[0] if rows and Z.shape[1] else Z
            curvatures, V = np.linalg.eigh(face.T @ local.W @ face)
            for d in (face @ V[:, curvatures < 0]).T:
                rates = weak @ d
                if min(rates.max(initial=0), -rates.min(initial=0)) <= 1e-9 * largest(rates):
                    yield d
        yield from local.critical.V[:, local.critical.curvatures < 0].T
        yield from soft.T
        k = soft.shape[1]
        if k > 1:
            inward = soft @ split(weak @ soft)[1]
            along = soft @ split(weak @ soft)[0]
            axes = soft @ soft.T
            for d in (axes.sum(axis=0), *axes[:12]):
                if norm(d) > 0.1:
                    yield d
            for _ in range(16):
                d = inward @ self.rng.uniform(0.2, 1, len(weak)) if len(weak) else 0
                if norm(d := d + along @ self.rng.standard_normal(along.shape[1])) > 0:
                    yield d
        if local.at_kink:
            yield from self.rng.standard_normal((64, self.model.n))

    def _walk(self, d: Array) -> Finding | None:
        """Go out along d until f rises. A fall counts if rounding and the leftover gradient cannot account for it."""
        local, x = self.local, self.local.point.x
        foretold = 20 * local.gain
        far = max(1e-2, 10 * local.near)
        lowest = lowest_near = self.level
        falls: list[Array] = []
        is_slope = has_moved = False
        for radius in RADII:
            z, value = self._settle(x + radius * d * local.length)
            if z is None or largest((z - x) / local.length) < radius / 100:
                if radius > 10 * local.near:
                    break
                continue
            has_moved = True
            u = abs(z) / local.length
            noise = self.noise + 16 * EPS * (abs(value) + abs(local.g) @ u + u @ abs(local.W) @ u)
            if not value <= lowest + noise + (foretold if radius < far else 0):
                break
            if value < min(self.level - noise - foretold, lowest):
                falls.append(z)
                if radius >= NUDGE and len(falls) > 1:
                    break
            lowest = min(lowest, value)
            if radius < far:
                lowest_near = lowest
            elif value < lowest_near - noise - 1e-6 * (self.level - lowest_near):
                is_slope = True
        if len(falls) > 1:
            return Finding((falls[0] - x) / norm(falls[0] - x), falls[-1])
        if is_slope or (has_moved and self._never_turns(d)):
            return Finding(d * local.length / norm(d * local.length), None)
        return None

    def _never_turns(self, d: Array) -> bool:
        """Whether the slope only fades or grows, far past where Newton puts its zero, as in the tail of exp(−x).

        Slopes show this long after the values of f have been lost in rounding.
        """
        local = self.local
        slope = (local.g - local.multipliers @ local.A) @ d
        reach = -slope / abs(d @ local.W @ d)
        if not (slope < -local.rounding @ abs(d) and reach < NUDGE) or local.at_kink:
            return False
        slopes = np.array([slope, *(local.gradient_at(t * reach * d) @ d for t in (2, 8, 32, 128))])
        if (slopes[:4] >= 0).any():
            return False
        growth = slopes[1:4] / slopes[:3]
        return bool((growth > 2).all() or ((growth < 0.5).all() and slopes[4] <= 0))

    def _settle(self, z: Array) -> tuple[Array | None, float]:
        """Return to the constraints and sink to the floor of the valley, which may curve away from a straight line."""
        local = self.local
        best, lowest = None, np.inf
        for _ in range(5):
            feasible = onto_constraints(self.model, z, local.strong)
            if feasible is None or not (value := self.value(feasible)) < lowest:
                break
            best, lowest = feasible, value
            if not len(self.stiffness):
                break
            gradient = self.model.point(best).lagrangian_gradient(self.multipliers) * local.length
            z = best - self.stiff @ (gradient @ self.stiff / self.stiffness) * local.length
        return best, lowest
