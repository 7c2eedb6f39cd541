"""The entry point: ``streamlit run app.py``."""

from qncore.ui.shell import navigate

navigate()
