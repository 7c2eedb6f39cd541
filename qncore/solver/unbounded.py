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
    for _ in range(400):
        z = onto_constraints(model, x + stride, model.is_equality)
        if z is None or norm(z - x) < norm(stride) / 4:
            return False
        value = model.values(z)[0]
        if value == -math.inf:
            return True
        if not value < f:
            return False
        steady = steady + 1 if f - value >= STEADY * fall else 0
        x, f, stride, fall = z, value, 2 * (z - x), f - value
        if largest(x) > HORIZON and steady >= 20:
            return True
    return False


def has_run_away(path: list[Array], values: list[float]) -> bool:
    """Whether the iterates themselves went out by ten orders of magnitude, with f falling ever faster on the way."""
    sizes = [1 + largest(x) for x in path]
    if sizes[-1] < 1e10 * sizes[0]:
        return False
    earlier = max(k for k, size in enumerate(sizes) if size < 1e-3 * sizes[-1])
    return values[earlier] - values[-1] > 10 * abs(values[0] - values[earlier])


def falls_into_pole(model: Model, x: Array, gradient: Array, last_step: float) -> bool:
    """Whether f drops by as much over each tenth of the remaining distance, as log(x) and −1/x² do towards 0."""
    d = gradient / (largest(gradient) or 1)
    h = max(1e-13 * float(abs(d) @ abs(x)), 1e3 * last_step)
    if not 0 < h < 1e-7:
        return False
    behind = [onto_constraints(model, x + h * 10**k * d, model.is_equality) for k in range(4)]
    falls = np.diff([math.nan if z is None else model.values(z)[0] for z in behind])
    return bool((falls > 0).all() and (falls[:-1] >= STEADY * falls[1:]).all())
