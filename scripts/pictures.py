"""Regenerates the pictures in docs/img from the running app: ``python scripts/pictures.py``."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from benchmarks.harness import PLAYER, ROOT, Server, chromium
from qncore.study import link
from qncore.study.gallery import examples

FOLDER = ROOT / "docs" / "img"
SETUP = examples()["wells_in_a_disc"].setup
ADDRESSES = {
    "stages": "?" + link.query(examples()["circle"].setup, k=1, view="stages", stage="curvature"),
    "lab": "?" + link.query(SETUP, k=3),
}


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with Server() as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(**chromium()).new_page(viewport={"width": 1366, "height": 768})
        for name, address in ADDRESSES.items():
            page.goto(f"{server.url}/{address}")
            page.wait_for_selector(f"{PLAYER}[data-step]")
            page.wait_for_timeout(1500)
            page.screenshot(path=FOLDER / f"{name}.png")
        page.get_by_role("button", name="Export").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="PNG", exact=True).click()
        download.value.save_as(FOLDER / "slide.png")


if __name__ == "__main__":
    main()
