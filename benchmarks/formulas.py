"""Time from text to callable gradients, beside sympy's own parse, diff and lambdify: python benchmarks/formulas.py.

Then the slowest kinds of input that the limits allow. Times are processor time, the median of a few runs.
"""

import gc
import multiprocessing
import platform
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from qncore.formula import parse_problem, reading

Texts = tuple[str, list[str]]  # an objective, and the functions that are constrained to be at least 0


def chained_rosenbrock(n: int) -> Texts:
    """Rosenbrock's function in n variables, in a ball and above n - 1 parabolas."""
    objective = " + ".join(f"100*(x{i + 1} - x{i}^2)^2 + (1 - x{i})^2" for i in range(1, n))
    ball = f"{n} - " + " - ".join(f"x{i}^2" for i in range(1, n + 1))
    return objective, [ball, *(f"x{i + 1} - x{i}^2/2" for i in range(1, n))]


def nested(depth: int, inner: str) -> str:
    """A formula in which every level of nesting depends on two more variables."""
    for level in range(depth):
        inner = f"sin(x{level % 30 + 1}*{inner}+x{(7 * level) % 30 + 1})"
    return inner


def filled(term: Callable[[int], str], joint: str, length: int = 4_990, first: int = 0) -> str:
    """As many different terms as fit in a length."""
    text = joint.join(term(index) for index in range(first, first + length))
    return text[: text.rindex(joint, 0, length)]


def four_times(term: Callable[[int], str], joint: str) -> Texts:
    """An objective and three constraints, each as long as a formula may be."""
    objective, *constraints = (filled(term, joint, first=1000 * part) for part in range(4))
    return objective, constraints


def letter(index: int) -> str:
    """One of 30 one-letter variables, in an order that seldom repeats."""
    return "abcdfghjklmnopqrstuvwxyzαβγδθμ"[(index * index // 7 + index * index * index // 1013) % 30]


COMPARED: dict[str, Texts] = {
    "a bowl": ("x^2 + 3*y^2", []),
    "Rosenbrock in a disc": ("100*(y - x^2)^2 + (1 - x)^2", ["1 - x^2 - y^2"]),
    "logarithms and roots": ("exp(x*y) + log(1 + z^2)*sqrt(x^2 + 1)", ["sin(x) + cos(y*z)", "x*y*z - 1"]),
    "a fit to 20 points": (" + ".join(f"(x*exp(-{t}*y/10) + z - {1 / t:.3f})^2" for t in range(1, 21)), []),
    **{f"chained Rosenbrock, n = {n}": chained_rosenbrock(n) for n in (3, 5, 10, 20, 30)},
}
AT_THE_LIMITS: dict[str, Texts] = {
    "nested 50 deep": (nested(50, "x1"), [nested(50, f"x{i}") for i in range(2, 25)]),
    "products of sums": four_times(lambda i: f"({letter(i)}+{i})", "*"),
    "products of letters": four_times(letter, " "),
    "one long word": four_times(lambda i: "xyzuvw"[ord(letter(i)) % 6], ""),
    "chains of quotients": four_times(letter, "/"),
    "variable powers": four_times(lambda i: f"{letter(i)}^{letter(i + 5000)}", " "),
    "100 dense constraints": ("a", [filled(letter, " ", 190, 100 * row) for row in range(100)]),
}


def ours(objective: str, constraints: list[str]) -> Callable[[np.ndarray], Any]:
    """The gradients of f and c, by this project's reader."""
    problem = parse_problem(objective, [f"{text} >= 0" for text in constraints])
    return lambda x: [problem.gradient(x), *problem.jacobian(x)]


def sympys(objective: str, constraints: list[str]) -> Callable[[np.ndarray], Any]:
    """The same by sympy alone, which is safe here because the texts are this file's own."""
    sympy.core.cache.clear_cache()
    functions = [sympy.parse_expr(text.replace("^", "**")) for text in (objective, *constraints)]
    symbols = sorted(set().union(*(f.free_symbols for f in functions)), key=lambda s: (len(s.name), s.name))
    return sympy.lambdify([symbols], [[function.diff(symbol) for symbol in symbols] for function in functions], "math")


def seconds(action: Callable[[], object], repeats: int) -> float:
    """The median time of an action."""
    times = []
    for _ in range(repeats):
        gc.collect()
        began = time.process_time()
        action()
        times.append(time.process_time() - began)
    return statistics.median(times)


def compare() -> bool:
    """Print both times for each problem, and return whether ours is never the longer."""
    print("| text to gradients | ours, ms | sympy, ms | ratio |\n|---|---|---|---|")
    ratios = []
    for name, texts in COMPARED.items():
        x = np.linspace(0.5, 1.5, len(parse_problem(texts[0]).variables))
        np.testing.assert_allclose(ours(*texts)(x), sympys(*texts)(x), rtol=1e-10, atol=1e-10)
        mine, theirs = seconds(partial(ours, *texts), 5), seconds(partial(sympys, *texts), 5)
        ratios.append(mine / theirs)
        print(f"| {name} | {1e3 * mine:.1f} | {1e3 * theirs:.1f} | {ratios[-1]:.2f} |")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        mine, theirs = (statistics.median(fresh.map(first_use, [reader] * 3)) for reader in (ours, sympys))
    print(f"| the disc again, first use in a process | {1e3 * mine:.1f} | {1e3 * theirs:.1f} | {mine / theirs:.2f} |")
    return max(*ratios, mine / theirs) <= 1


def first_use(reader: Callable[[str, list[str]], object]) -> float:
    """The time to read one small problem, in a process that has imported everything and read nothing."""
    return seconds(partial(reader, *COMPARED["Rosenbrock in a disc"]), 1)


def stress() -> None:
    """Print the time of each stage on inputs that fill the limits."""
    print(
        "\n| at the limits, ms | read | typeset | gradients | first Hessian | next Hessian |\n|---|---|---|---|---|---|"
    )
    for name, (objective, constraints) in AT_THE_LIMITS.items():
        read = partial(parse_problem, objective, [f"{text} >= 0" for text in constraints])
        problem = read()
        x, multipliers = np.full(len(problem.variables), 1.001), np.ones(len(constraints))
        hessian = partial(problem.hessian, x, multipliers)
        gradients = seconds(partial(problem.gradient, x), 3) + seconds(partial(problem.jacobian, x), 3)
        times = [seconds(read, 3), seconds(partial(reading, problem), 3), gradients, seconds(hessian, 1)]
        print(f"| {name} | " + " | ".join(f"{1e3 * value:.0f}" for value in (*times, seconds(hessian, 3))) + " |")


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, sympy {sympy.__version__}, {platform.machine()}\n")
    is_no_slower = compare()
    stress()
    sys.exit(not is_no_slower)
