"""A class on one server: each visitor edits a problem of their own, and every answer is checked against solve."""

import asyncio
import random
import statistics
import time
from collections.abc import Sequence

import psutil
from playwright.async_api import Browser

from benchmarks.harness import Server
from benchmarks.visitors import InChromium, OnSocket, Shown, Visitor, visit
from qncore.study.setup import Setup
from qncore.views.numbers import number

VISITORS, EDITS, CLASS_SECONDS = 30, 10, 120


def own_problem(visitor: int, turn: int) -> Setup:
    return Setup(f"{20 + visitor}(y - x^2)^2 + ({1.1 + turn / 10:g} - x)^2", "x^2 + y^2 <= 1.5", "-1.2, 1")


async def _edits(visitor: Visitor, seat: int, moments: Sequence[float]) -> list[Shown]:
    began, results = time.monotonic(), []
    for turn, moment in enumerate(moments, 1):
        await asyncio.sleep(began + moment - time.monotonic())
        results.append(await asyncio.wait_for(visitor.edit(own_problem(seat, turn).objective), 60))
    return results


def _is_own(shown: Shown, setup: Setup) -> bool:
    run = setup.run()
    return (shown.f, shown.steps) == (number(run.iterates[0].f), len(run.steps))


async def alone(visitor: Visitor, seat: int) -> float:
    """The median milliseconds of an edit with no one else there."""
    results = await _edits(visitor, seat, [0.6 * turn for turn in range(EDITS)])
    return statistics.median(shown.milliseconds for shown in results)


async def whole_class(browser: Browser, pages: int) -> None:
    """``pages`` of the visitors are in Chromium. Each class has a new server, with nothing cached."""
    with Server() as server:

        async def arrive(seat: int, in_chromium: bool) -> Visitor:
            setup = own_problem(seat, 0)
            return (
                InChromium(await visit(browser, server, setup)) if in_chromium else await OnSocket.arrive(server, setup)
            )

        lone = {}
        for seat, in_chromium in enumerate((True, False), VISITORS):
            visitor = await arrive(seat, in_chromium)
            await asyncio.sleep(2)
            lone[visitor.place] = await alone(visitor, seat)
            await visitor.leave()

        visitors = [await arrive(seat, seat < pages) for seat in range(VISITORS)]
        plans = [[CLASS_SECONDS / EDITS * (turn + random.random()) for turn in range(EDITS)] for _ in visitors]
        work = asyncio.gather(*(_edits(visitor, seat, plans[seat]) for seat, visitor in enumerate(visitors)))
        process, memory = psutil.Process(server.process.pid), 0
        process.cpu_percent(), psutil.cpu_percent()
        while not work.done():
            memory = max(memory, process.memory_info().rss)
            await asyncio.sleep(0.5)
        print(f"{VISITORS} visitors, {pages} in Chromium: server at most {memory / 2**20:.0f} MB", end=" ")
        print(f"and {process.cpu_percent():.0f}% of one core; the machine {psutil.cpu_percent():.0f}% busy")
        _report(visitors, work.result(), lone, server.log().count("Traceback"))
        for visitor in visitors:
            await visitor.leave()


def _report(visitors: list[Visitor], results: Sequence[list[Shown]], lone: dict[str, float], tracebacks: int) -> None:
    times: dict[str, list[float]] = {}
    wrong = 0
    for seat, (visitor, edits) in enumerate(zip(visitors, results, strict=True)):
        times.setdefault(visitor.place, []).extend(shown.milliseconds for shown in edits)
        wrong += sum(not _is_own(shown, own_problem(seat, turn)) for turn, shown in enumerate(edits, 1))
    for place, each in times.items():
        median, slow = statistics.median(each), sorted(each)[int(0.95 * len(each))]
        print(f"  {len(each)} edits {place}: median {median:.0f} ms = {median / lone[place]:.2f}", end=" ")
        print(f"of a lone visitor's {lone[place]:.0f} ms, 95th percentile {slow:.0f} ms")
    print(f"  {tracebacks + sum(len(visitor.errors) for visitor in visitors)} errors, {wrong} mixed up")
