"""The app's speed in real Chromium, beside a baseline page that uses st.plotly_chart and a slider.

    python benchmarks/app.py [--no-class] [--no-idle-gc]

Everything runs on loopback, and the class of 30 visitors ends by itself after two minutes.
"""

import argparse
import asyncio
import random
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
from playwright.async_api import Browser, Page, async_playwright

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from benchmarks.harness import PLAYER, ROOT, Server, chromium, streamlit_run
from qncore.study import link
from qncore.study.setup import Setup
from qncore.views.lab import lab_scene
from qncore.views.numbers import number
from qncore.views.scene import to_json

# β BFGS crawls along this valley, so the iteration limit sets the length of the run.
LONG = Setup("10^6 (y - x^2)^2 + (1 - x)^2", "", "-1.2, 1", "beta", "armijo", max_iterations="400")
SHORT = replace(LONG, max_iterations="40")
VISITORS, EDITS, CLASS_SECONDS = 30, 10, 120
PRESSES = 30

# Times from the next key press to the end of the first frame after which `done` holds.
# A step is checked at every frame. An edit sleeps until the player changes, so as to leave the cores to other visitors.
STOPWATCH = """([done, sleeps]) => {
  const holds = new Function(`return ${done}`);
  const frame = () => new Promise((resolve) => requestAnimationFrame(() => {
    const channel = new MessageChannel();
    channel.port1.onmessage = resolve;
    channel.port2.postMessage(0);
  }));
  const change = () => new Promise((resolve) => new MutationObserver((_, observer) => {
    if (holds()) resolve(observer.disconnect());
  }).observe(document.querySelector("[data-qn-player]"), { attributeFilter: ["data-scene"] }));
  window.timed = new Promise((resolve, reject) => window.pressed = async (event) => {
    setTimeout(() => reject(new Error("never painted")), 60000);
    if (sleeps) await change();
    do await frame(); while (!holds());
    resolve(performance.now() - event.timeStamp);
  });
}"""
LISTENER = "addEventListener('keydown', (event) => { window.pressed?.(event); window.pressed = null; }, true)"
DATA = f"document.querySelector('{PLAYER}').dataset"
CHARTS = "[...document.querySelectorAll('.js-plotly-plot')]"


async def visit(browser: Browser, server: Server, setup: Setup, ready: str = f"{PLAYER}[data-step]") -> Page:
    page = await (await browser.new_context(viewport={"width": 1366, "height": 768})).new_page()
    await page.add_init_script(LISTENER)
    await page.goto(f"{server.url}/?{link.query(setup)}")
    await page.wait_for_selector(ready, timeout=120_000)
    return page


async def timed(page: Page, key: str, done: str) -> float:
    await page.evaluate(STOPWATCH, [done, key == "Enter"])
    await page.keyboard.press(key)
    return await page.evaluate("window.timed")


async def stepping(page: Page, first: int, done: str) -> tuple[float, float]:
    """The median milliseconds, and the mean bytes over the network, of one step."""
    await asyncio.sleep(1.5)
    session, sizes, times = await page.context.new_cdp_session(page), [], []
    await session.send("Network.enable")
    for name in ("webSocketFrameSent", "webSocketFrameReceived"):
        session.on(f"Network.{name}", lambda event: sizes.append(0.75 * len(event["response"]["payloadData"])))
    session.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    for k in range(first + 1, first + PRESSES + 1):
        times.append(await timed(page, "ArrowRight", done.replace("K", str(k))))
        await asyncio.sleep(random.uniform(0.08, 0.12))
    return statistics.median(times), sum(sizes) / PRESSES


async def player_stepping(browser: Browser, server: Server, setup: Setup) -> tuple[float, float]:
    """Over the last steps of the run, where there is most to draw."""
    page, first = await visit(browser, server, setup), int(setup.max_iterations) - PRESSES
    await page.get_by_label("Step k").fill(str(first))
    result = await stepping(page, first, f"{DATA}.step == K")
    await page.context.close()
    return result


async def edit(page: Page, label: str, text: str) -> float:
    await page.get_by_label(label, exact=True).fill(text)
    return await timed(page, "Enter", f"{DATA}.scene != '{await page.evaluate(f'{DATA}.scene')}'")


def own_problem(visitor: int, turn: int) -> Setup:
    return Setup(f"{20 + visitor}(y - x^2)^2 + ({1.1 + turn / 10:g} - x)^2", "x^2 + y^2 <= 1.5", "-1.2, 1")


async def own_edits(page: Page, visitor: int, moments: list[float]) -> tuple[list[float], int]:
    """The time of each edit, and how many showed anything but this visitor's own run."""
    began, times, wrong = time.monotonic(), [], 0
    for turn, moment in enumerate(moments, 1):
        await asyncio.sleep(began + moment - time.monotonic())
        setup = own_problem(visitor, turn)
        times.append(await edit(page, "Objective", setup.objective))
        shown = await page.locator("[data-slot=f]").inner_text(), await page.evaluate(f"{DATA}.steps")
        run = setup.run()
        wrong += shown != (number(run.iterates[0].f), str(len(run.steps)))
    return times, wrong


async def whole_class(browser: Browser, server: Server, lone: float) -> None:
    pages = [await visit(browser, server, own_problem(visitor, 0)) for visitor in range(VISITORS)]
    errors: list[object] = []
    for page in pages:
        page.on("pageerror", lambda error: errors.append(error))
    slot = CLASS_SECONDS / EDITS
    plans = [[slot * (turn + random.random()) for turn in range(EDITS)] for _ in pages]
    work = asyncio.gather(*(own_edits(page, i, plans[i]) for i, page in enumerate(pages)))
    process, memory = psutil.Process(server.process.pid), 0
    process.cpu_percent(), psutil.cpu_percent()
    while not work.done():
        memory = max(memory, process.memory_info().rss)
        await asyncio.sleep(0.5)
    times = sorted(ms for visitor, _ in work.result() for ms in visitor)
    faults = len(errors) + server.log().count("Traceback")
    median, slow = statistics.median(times), times[int(0.95 * len(times))]
    print(f"{VISITORS} visitors, {len(times)} edits: median {median:.0f} ms = {median / lone:.2f} of a lone visitor's,")
    print(f"  95th percentile {slow:.0f} ms, {faults} errors, {sum(wrong for _, wrong in work.result())} mixed up,")
    print(f"  server at most {memory / 2**20:.0f} MB and {process.cpu_percent():.0f}% of one core;", end=" ")
    print(f"the machine, with all the browsers, {psutil.cpu_percent():.0f}% busy")


async def beside_a_heavy_visitor(browser: Browser, server: Server, lone: float) -> None:
    """One visitor's run takes the whole time limit while another edits."""
    chain = " + ".join(f"10^6 (x{i + 1} - x{i}^2)^2 + (1 - x{i})^2 + sin(x{i} x{31 - i})^2" for i in range(1, 30))
    rings = "\n".join(f"x{i % 30 + 1}^2 + x{(7 * i + 3) % 30 + 1}^2 + exp(x1/{i + 2}) <= {9 + i}" for i in range(100))
    heavy = Setup(chain, rings, ", ".join(["-1.2, 1"] * 15), "beta", "exact", max_iterations="1000")
    page = await visit(browser, server, own_problem(0, 0))
    other = asyncio.create_task(visit(browser, server, heavy))
    began = time.monotonic()
    await asyncio.sleep(1.5)
    times = [await edit(page, "Objective", own_problem(99, turn).objective) for turn in range(5)]
    overlapped = not other.done()
    for done in (page, await other):
        await done.context.close()
    print(f"edit beside a {time.monotonic() - began:.0f} s problem: median {statistics.median(times):.0f} ms", end=" ")
    print(f"= {statistics.median(times) / lone:.2f} of a lone visitor's" + " (it ended first)" * (not overlapped))


def building(setup: Setup) -> tuple[float, int]:
    """The least milliseconds to solve and build the scene with all its parts, and its bytes."""
    times = []
    for _ in range(5):
        began = time.perf_counter()
        scene = lab_scene(setup.run())
        size = sum(len(to_json(part).encode()) for part in (scene.content, *(part() for part in scene.parts.values())))
        times.append(1000 * (time.perf_counter() - began))
    assert scene.content["steps"] == int(setup.max_iterations)
    return min(times), size


async def measure(browser: Browser, with_class: bool) -> None:
    with Server(streamlit_run(ROOT / "benchmarks" / "baseline.py"), env={"PYTHONPATH": str(ROOT)}) as plain:
        page = await visit(browser, plain, SHORT, ".js-plotly-plot")
        await page.get_by_role("slider").focus()
        baseline, sent = await stepping(
            page, 0, f"{CHARTS}.filter((chart) => chart._fullLayout?.meta == K).length == 4"
        )
        await page.context.close()
    print(f"baseline step: {baseline:.0f} ms, {sent / 1000:.0f} kB")

    began = time.monotonic()
    with Server() as server:
        page = await visit(browser, server, own_problem(0, 0))
        print(f"cold start, from the command to the painted plot: {time.monotonic() - began:.1f} s")
        await asyncio.sleep(2)
        lone = statistics.median((await own_edits(page, 0, [0.6 * turn for turn in range(EDITS)]))[0])
        moved = statistics.median([await edit(page, "Start point", f"-1.{turn}, 0.9") for turn in range(EDITS)])
        await page.context.close()
        (short, sent), (long, _) = [await player_stepping(browser, server, setup) for setup in (SHORT, LONG)]
        print(f"step: {short:.1f} ms = {short / baseline:.3f} of the baseline, {sent:.0f} bytes")
        print(f"new formula: {lone:.0f} ms = {lone / baseline:.2f} baseline reruns")
        print(f"new start: {moved:.0f} ms = {moved / baseline:.2f} baseline reruns")
        (quick, small), (slow, large) = building(SHORT), building(LONG)
        print(f"400 steps against 40: step {long:.1f} ms = {long / short:.2f}x,", end=" ")
        print(f"payload {large / 1000:.0f} kB = {large / small:.1f}x, build {slow:.0f} ms = {slow / quick:.1f}x")
        await beside_a_heavy_visitor(browser, server, lone)
        if with_class:
            await whole_class(browser, server, lone)


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-class", action="store_true", help="leave out the two minutes with 30 visitors")
    parser.add_argument("--no-idle-gc", action="store_true", help="keep idle pages from compacting their memory")
    flags = parser.parse_args()
    random.seed(0)
    async with async_playwright() as playwright:
        launch = chromium()
        if flags.no_idle_gc:  # here they do it on the server's cores; in a class, on the students' own
            launch["args"].append("--js-flags=--no-memory-reducer")
        await measure(await playwright.chromium.launch(**launch), not flags.no_class)


if __name__ == "__main__":
    asyncio.run(main())
