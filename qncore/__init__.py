"""Quasi-Newton methods on typed problems: ``solve(parse_problem(objective, constraints), start)``."""

from qncore.formula import InputError, Problem, parse_problem
from qncore.solver import Iterate, Run, Step, solve

__all__ = ["InputError", "Iterate", "Problem", "Run", "Step", "parse_problem", "solve"]
