"""The paper's claims, judged from our runs of its Table 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qncore.study.table1 import Replay

DRIFT = 0.01  # of det B from 1
TIE = 1e-6  # two values of f this close, relatively or absolutely, count as equal


@dataclass(frozen=True)
class Claim:
    text: str
    supporting: int  # rows
    total: int
    evidence: str

    @property
    def verdict(self) -> str:
        if self.supporting == self.total:
            return "holds"
        if self.supporting == 0:
            return "does not hold"
        return "holds on most rows" if 2 * self.supporting > self.total else "fails on most rows"


def judge(replays: Sequence[Replay]) -> list[Claim]:
    total = len(replays)
    plain, beta = [replay.plain for replay in replays], [replay.beta for replay in replays]

    steady = sum(result.det_drift <= DRIFT for result in beta)
    worst = max(range(total), key=lambda i: beta[i].det_drift)
    drift = f"The largest drift is {beta[worst].det_drift:.2g}, on row {worst + 1}."

    definite = sum(result.is_definite for result in beta)
    also = f"Under plain BFGS it does on {sum(result.is_definite for result in plain)}."

    stopped = [result for result in plain if result.status != "converged"]
    singular = sum(result.ends_singular for result in stopped)
    stops = f"Plain BFGS converges on {total - len(stopped)} rows, stops with a singular B on {singular}"

    apart = [
        (p.f, b.f) for p, b in zip(plain, beta, strict=True) if not math.isclose(p.f, b.f, rel_tol=TIE, abs_tol=TIE)
    ]
    lower = sum(b < p for p, b in apart)
    printed = sum(replay.row.published[1][0] < replay.row.published[0][0] for replay in replays)
    slower = sum(b.iterations > p.iterations for p, b in zip(plain, beta, strict=True))
    converged = sum(result.status == "converged" for result in beta)
    return [
        Claim(
            "Under β, det B stays 1",
            steady,
            total,
            f"It stays within {DRIFT:.0%} of 1 on {steady} of {total} rows. {drift}",
        ),
        Claim("Under β, B stays positive definite", definite, total, f"It does on {definite} of {total} rows. {also}"),
        Claim(
            "Plain BFGS stops on a singular matrix",
            singular,
            total,
            f"{stops}, and stops for another reason on {len(stopped) - singular}. β converges on {converged}.",
        ),
        Claim(
            "β ends lower",
            lower,
            total,
            f"β ends lower on {lower} rows, higher on {len(apart) - lower}, and within {TIE:g} of plain BFGS on "
            f"{total - len(apart)}. It takes more iterations on {slower}. "
            f"In the paper’s own digits it is lower on {printed}.",
        ),
    ]
