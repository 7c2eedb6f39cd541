"""The Lab page."""

from qncore.study.gallery import example_of
from qncore.ui import workbench
from qncore.ui.state import Desk
from qncore.views.lab import lab_scene
from qncore.views.scene import Scene


def render(arrived: bool) -> None:
    showing, stale = workbench.prepare("lab", arrived, _scene)
    workbench.play("lab", showing, stale)


def _scene(work: Desk) -> Scene:
    scene = lab_scene(work.setup.run(), work.slice)
    if example := example_of(work.setup):
        scene.content["watch"] = example.watch
    return scene
