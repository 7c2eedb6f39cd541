"""Constraints are cut, read and described as meant."""

import math

import pytest

from qncore.formula import parse_problem

BOTH = "x >= 1; y <= 2"
BOX = "0 <= x; x <= 1; 0 <= y; y <= 1"


def understood(problem):
    return "; ".join(c.text for c in problem.constraints)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (["x >= 1", "", "y <= 2"], BOTH),
        ("x=>1,y=<2", BOTH),
        ("subject to: x ⩾ 1 and y ≦ 2;", BOTH),
        ("x ＞＝ 1\ry < = 2", BOTH),
        ("['x >= 1', 'y <= 2']", BOTH),
        ("(x >= 1) & (y <= 2)", BOTH),
        ("• x ≥ 1\n• y ≤ 2", BOTH),
        (r"$x \geqslant 1$ $y \le 2$", BOTH),
        (r"\left\{\begin{array}{l} x \ge 1 \\ y \le 2 \end{array}\right.", BOTH),
        ("g_1(x, y) = x >= 1, g_2(x, y) = y <= 2", BOTH),
        ("low: x >= 1\nhigh: y <= 2", BOTH),
        ("h(x) = x - y = 0", "x - y = 0"),
        ("x + y\n  <= 3\n-x + y == 0", "x + y <= 3; -x + y = 0"),
        ("3 >= x + y >= 1", "3 >= x + y; x + y >= 1"),
        ("x = y = 4", "x = y; y = 4"),
        ("(x, y) >= 3", "x >= 3; y >= 3"),
        ("x and y >= 3", "x >= 3; y >= 3"),
        ("x + y <= 3, x, y >= 1", "x + y <= 3; x >= 1; y >= 1"),
        ("0,5<=0,25x<=1,5", "0.5 <= 0.25*x; 0.25*x <= 1.5"),
        ("x, y ∈ [0,1]", BOX),
        (r"(x, y) \in [0, 1]^2", BOX),
        ("x, y ∈ ℝ", ""),
        (None, ""),
    ],
)
def test_clear_constraints(typed, meant):
    problem = parse_problem("x + y", typed)
    assert (understood(problem), problem.notes) == (meant, ())


@pytest.mark.parametrize(
    ("typed", "taken", "note"),
    [
        ("x > 1; y < 2", BOTH, "boundary"),
        ("0<=x<=1,0<=y<=1", BOX, "separates two constraints"),
        ("0 <= x, y <= 1", BOX, "both bounds"),
        ("0 <= x+1,5y <= 4", "0 <= x + 1.5*y; x + 1.5*y <= 4", "one number"),
        ("(1) x >= 1\n(2) y <= 2", BOTH, "number of a line"),
        ("1. x >= 1\nb) y <= 2 (7)", BOTH, "number of a line"),
        ("- x >= 1\n- y <= 2", "-x >= 1; -y <= 2", "bullet"),
        ("x <= 3 m", "x <= 3*m", "only once"),
        ("1 <= x < ∞", "1 <= x", "infinite bound"),
    ],
)
def test_disputed_constraints(typed, taken, note):
    problem = parse_problem("x + y", typed)
    assert understood(problem) == taken
    assert note in " ".join(problem.notes)


@pytest.mark.parametrize("typed", ["x >= 0", "x_i >= 0"])
def test_a_bound_on_a_vector_is_a_bound_on_each_member(typed):
    problem = parse_problem("x1 x2", typed)
    assert (understood(problem), problem.variables) == ("x1 >= 0; x2 >= 0", ("x1", "x2"))
    assert "each of x1, x2" in problem.notes[0]


def test_c_is_positive_inside_and_keeps_the_typed_order():
    problem = parse_problem("x + y", "x <= 3y, x >= 3y, x = 3y, 0 >= x, x >= -y")
    assert problem.c([1, 2]).tolist() == [5, -5, -5, -1, 3]
    assert problem.jacobian([1, 2]).tolist() == [[-1, 3], [1, -3], [1, -3], [-1, 0], [1, 1]]
    assert [c.is_equality for c in problem.constraints] == [False, False, True, False, False]


@pytest.mark.parametrize(
    ("typed", "is_linear", "variables", "bound"),
    [
        ("y >= 0.1", True, (1,), (1, 0.1, math.inf)),
        ("6 - 2x >= x", True, (0,), (0, -math.inf, 2)),
        ("x/4 <= sqrt(4)", True, (0,), (0, -math.inf, 8)),
        ("x = 2", True, (0,), None),
        ("x - x >= 1", True, (0,), None),
        ("x + 2(y - 1) >= 0", True, (0, 1), None),
        ("sqrt(x)^2 >= 1", False, (0,), None),
        ("xy >= 1", False, (0, 1), None),
    ],
)
def test_description(typed, is_linear, variables, bound):
    (constraint,) = parse_problem("x + y", typed).constraints
    assert (constraint.is_linear, constraint.variables, constraint.bound) == (is_linear, variables, bound)
