"""Evidence that f falls without limit: along a feasible path to infinity, or into a pole."""

import math

import numpy as np

from qncore.solver.arrays import Array, largest, norm
from qncore.solver.model import Model
from qncore.solver.probing import onto_constraints

HORIZON = 1e40
STEADY = 0.98  # Falls that shrink no faster than this, each time the distance is multiplied, have no useful limit.


def falls_to_infinity(model: Model, x: Array, headings: list[Array]) -> bool:
    """Whether f keeps falling on feasible points out to the horizon, along one of the headings or its main part."""
    for d in headings:
        if largest(d) > 0:
            d = d / largest(d)
            tidy = np.where(abs(d) > 1e-3, d, 0)
            if _follow(model, x, d) or ((tidy != d).any() and _follow(model, x, tidy)):
                return True
    return False


def _follow(model: Model, x: Array, d: Array) -> bool:
    f, stride, fall, steady = model.values(x)[0], d * (1 + largest(x)), 0.0, 0
    for k in range(400):
        z = onto_constraints(model, x + stride, model.is_equality)
        if z is None or norm(z - x) < norm(stride) / 4:
            return False
        if not _is_resolved(model, z):
            return steady >= 20
        value = model.values(z)[0]
        if value == -math.inf:
            return True
        if not value < f or (k > 20 and steady == 0):
            return False
        steady = steady + 1 if f - value >= STEADY * fall else 0
        x, f, stride, fall = z, value, 2 * (z - x), f - value
        if largest(x) > HORIZON and steady >= 20:
            return True
    return False


def _is_resolved(model: Model, x: Array) -> bool:
    """Whether feasibility still means something at x. For sin(x) at 10¹⁶, one rounding of x is a whole period."""
    if model.is_linear:
        return True
    A = model.jacobian(x)
    return bool((abs(model.jacobian(x * (1 + 1e-12)) - A) @ abs(x) <= 1e-4 * abs(A) @ abs(x)).all())


def has_run_away(model: Model, path: list[Array]) -> bool:
    """Whether the iterates themselves went out by ten orders of magnitude, and f is falling as fast as ever."""
    x = path[-1]
    if 1 + largest(x) < 1e10 * (1 + largest(path[0])):
        return False
    first, f = model.values(path[0])[0], model.values(x)[0]
    for earlier in [z for z in path if largest(z) < largest(x) / 2][-8:]:
        fall = model.values(earlier)[0] - f
        ahead = onto_constraints(model, x + 1e-3 * (x - earlier), model.is_equality)
        if ahead is not None and fall > 1e-3 * abs(first - f) and model.values(ahead)[0] < f - 5e-4 * fall:
            return _is_resolved(model, x)
    return False


def falls_into_pole(model: Model, x: Array, gradient: Array, last_step: float) -> bool:
    """Whether f drops by as much over each tenth of the remaining distance, as log(x) and −1/x² do towards 0."""
    d = gradient / (largest(gradient) or 1)
    h = max(1e-13 * float(abs(d) @ abs(x)), 1e3 * last_step)
    if not 0 < h < 1e-7:
        return False
    behind = [onto_constraints(model, x + h * 10**k * d, model.is_equality) for k in range(4)]
    falls = np.diff([math.nan if z is None else model.values(z)[0] for z in behind])
    return bool((falls > 0).all() and (falls[:-1] >= STEADY * falls[1:]).all())
