"""The ``qnlab`` command: ``streamlit run`` on the app, with every flag passed on."""

import sys

from streamlit.web import cli

from qncore.paths import SITE


def main() -> None:
    cli.main(["run", str(SITE / "app.py"), *sys.argv[1:]], prog_name="streamlit")
