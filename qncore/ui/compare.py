"""The Compare page."""

from dataclasses import replace

import streamlit as st

from qncore.formula import InputError
from qncore.study.setup import start_text
from qncore.ui import workbench
from qncore.ui.shell import page_file
from qncore.ui.state import Desk, desk
from qncore.views.compare import compare_scene
from qncore.views.scene import Scene


def render(arrived: bool) -> None:
    if chosen := st.session_state.pop("asked_open", None):
        desk().load(replace(desk().setup, start=start_text(chosen["point"]), method=chosen["method"]), "lab")
        st.switch_page(page_file("lab"))
    workbench.play("compare", *workbench.prepare("compare", arrived, _scene))


def _scene(work: Desk) -> Scene:
    if not work.methods:
        raise InputError("Tick at least one method to compare.", "methods")
    return compare_scene(work.setup, work.methods, work.slice)
