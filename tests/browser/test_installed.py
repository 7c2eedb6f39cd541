"""The wheel, away from the checkout."""

import subprocess
import sys

from playwright.sync_api import expect

from benchmarks.harness import ROOT, Server


def test_the_qnlab_command_serves_a_cold_deep_link_under_a_base_path(new_tab, tmp_path):
    target = tmp_path / "installed"
    install = ["install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", target, ROOT]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    command = [sys.executable, str(target / "bin" / "qnlab"), "--server.baseUrlPath=course/qn"]
    with Server(command, cwd=tmp_path, env={"PYTHONPATH": str(target)}) as server:
        tab = new_tab(url=f"{server.url}/course/qn").open("circle", "compare", k=2)
        tab.shows(step=2)
        tab.go_to_page("Lab")
        expect(tab.page.locator(".qn-chip")).to_contain_text("Converged")
        tab.go_to_page("Lessons")
        expect(tab.page.get_by_text("Scene 1 of")).to_be_visible()
        assert tab.page.get_by_role("button", name="Deploy").count() == 0
        assert "Traceback" not in server.log() and "External URL" not in server.log()
    assert (target / "qncore" / "site" / "assets" / "player" / "player.js").is_file()
