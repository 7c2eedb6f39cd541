"""The Compare page."""

from qncore.formula import InputError
from qncore.ui import workbench
from qncore.ui.state import Desk
from qncore.views.compare import compare_scene
from qncore.views.scene import Scene


def render(arrived: bool) -> None:
    workbench.play("compare", *workbench.prepare("compare", arrived, _scene))


def _scene(work: Desk) -> Scene:
    if not work.methods:
        raise InputError("Tick at least one method to compare.", "methods")
    return compare_scene(work.setup, work.methods, work.slice)
