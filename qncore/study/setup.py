"""A problem, start and options exactly as typed. This is what a form edits, a link stores and an example gives."""

import math
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np

from qncore.formula import InputError, Problem, parse_number, parse_numbers, parse_problem
from qncore.solver import Run, solve

_parsed = lru_cache(maxsize=48)(parse_problem)


@dataclass(frozen=True)
class Setup:
    """The defaults are part of the link format: a link leaves out every option that has its default value."""

    objective: str = ""
    constraints: str = ""
    start: str = ""
    method: str = "damped"
    line_search: str = "auto"
    safeguards: bool = True
    damping: str = "0.2"
    b0: str = "1"
    multipliers: str = ""
    tolerance: str = ""
    max_iterations: str = "200"
    precision: str = "double"

    def problem(self) -> Problem:
        return _parsed(self.objective, self.constraints)

    def keywords(self) -> dict[str, Any]:
        """The options as ``solve`` takes them. A box left empty means the default."""
        problem = self.problem()
        keywords: dict[str, Any] = {
            name: getattr(self, name) for name in ("method", "line_search", "safeguards", "precision")
        }
        for name in ("damping", "tolerance", "max_iterations"):
            if getattr(self, name).strip():
                keywords[name] = parse_number(getattr(self, name), name)
        if self.b0.strip():
            keywords["b0"] = _first_matrix(self.b0, len(problem.variables))
        if self.multipliers.strip():
            keywords["multipliers"] = parse_numbers(self.multipliers, "multipliers", len(problem.constraints))
        return keywords

    def run(self, **changes: Any) -> Run:
        """Solve it. ``changes`` are keywords of ``solve``, or ``start``."""
        return solve(self.problem(), **{"start": self.start, **self.keywords(), **changes})


FIELDS = tuple(field.name for field in fields(Setup))


def _first_matrix(text: str, n: int) -> float | np.ndarray:
    """One number, or the rows of a matrix: ``2 0; 0 1`` or ``[[2, 0], [0, 1]]``."""
    flat = text.translate(str.maketrans("[]", "  "))
    if ";" not in text and text.count("[") < 2:
        try:
            return parse_number(flat, "b0")
        except InputError as error:
            raise InputError(f"{error} For a matrix, end each row with a semicolon: 2 0; 0 1.", "b0") from None
    rows = [row.strip(" ,[") for row in text.replace("]", ";").split(";")]
    matrix = [parse_numbers(row, "b0", n) for row in rows if row]
    if [len(row) for row in matrix] != [n] * n:
        raise InputError(f"B₀ must be one positive number, or {n} rows of {n} numbers.", "b0")
    return np.array(matrix)


def start_text(values: Any, resolution: Any = 0.0) -> str:
    """A start point as text, each value rounded to its ``resolution``, or in full where that is zero."""
    pairs = np.broadcast(np.asarray(values, float), np.asarray(resolution, float))
    rounded = (
        round(float(value), -math.floor(math.log10(step))) if step > 0 else float(value) for value, step in pairs
    )
    return ", ".join(repr(value + 0.0).removesuffix(".0").replace("e+", "e") for value in rounded)
