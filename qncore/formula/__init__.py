"""Text to Problem: read mathematics as people type it, and derive what a solver needs.

A text becomes plain characters (characters, markup), tokens (lexer), an objective and relations (statements,
relations), syntax trees (grammar) and a shared graph (builder, graph). sympy differentiates each operation of the
graph (operations, derivatives, hessian), and tapes evaluate the result (tape).
"""

from qncore.formula.errors import InputError
from qncore.formula.parse import parse_problem
from qncore.formula.problem import Constraint, Problem
from qncore.formula.start import carry_start, parse_start
from qncore.formula.typeset import Reading, reading
from qncore.formula.vectors import parse_number, parse_numbers

__all__ = [
    "Constraint",
    "InputError",
    "Problem",
    "Reading",
    "carry_start",
    "parse_number",
    "parse_numbers",
    "parse_problem",
    "parse_start",
    "reading",
]
