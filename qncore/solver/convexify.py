"""A positive definite matrix that keeps as much of an exact Hessian as it can."""

import numpy as np

from qncore.solver.arrays import EPS, Array, finite, largest, split
from qncore.solver.model import Point


def convexified(W: Array, here: Point, active: list[int]) -> Array:
    """W with its curvatures made positive, separately along the active constraints and across them.

    Curvature along the constraints that is already positive is kept, and it alone sets the step in that subspace.
    """
    dtype = W.dtype
    W = W.astype(float) if finite(W) else np.zeros(W.shape)
    # Units in which the diagonal is 1, so that badly scaled variables do not lose their curvature to rounding.
    size = 1 + abs(here.x.astype(float))
    diagonal = np.maximum(abs(W.diagonal()), EPS * (abs(W) @ size) / size)
    diagonal = np.where(diagonal > 0, diagonal, (largest(here.g * size) or 1.0) / size**2)
    unit = 1 / np.sqrt(diagonal)
    W, g, A = W * unit * unit[:, None], here.g * unit, here.A[active] * unit
    if not (finite(W) and finite(A)):
        return np.eye(len(g), dtype=dtype)

    Z = split(A)[0]
    floor = 1e3 * np.finfo(dtype).eps * max(1.0, largest(W))
    B = np.zeros_like(W)
    for basis in (Z, split(Z.T)[0]):
        if basis.shape[1]:
            curvatures, V = np.linalg.eigh(basis.T @ W @ basis)
            V = basis @ V
            # A flat direction gets just the curvature that limits its step to a few times the size of x.
            limiting = abs(g @ V) * abs(V * (unit / size)[:, None]).max(axis=0) / 4
            B += (V * np.maximum(abs(curvatures), np.maximum(limiting, floor))) @ V.T
    B = B / unit / unit[:, None]
    return ((B + B.T) / 2).astype(dtype)
