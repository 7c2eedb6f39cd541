"""Messages that quote the user. They are escaped HTML, since Streamlit's own alerts would read markup in them."""

from collections.abc import Sequence
from html import escape

from streamlit.delta_generator import DeltaGenerator

from qncore.formula import InputError

CONTEXT = 22  # characters shown on each side of a fault
MOST_NOTICES = 6


def show_notices(place: DeltaGenerator, notices: Sequence[str]) -> None:
    if notices:
        more = [f"And {len(notices) - MOST_NOTICES} more."] * (len(notices) > MOST_NOTICES)
        text = "<br>".join(map(escape, [*notices[:MOST_NOTICES], *more]))
        place.html(f'<div class="qn-message" role="status">{text}</div>')


def show_refusal(place: DeltaGenerator, error: InputError, typed: str) -> None:
    """The message, and under it the line at fault with the place marked."""
    excerpt = ""
    if error.position is not None and typed.strip():
        before, after = typed[: error.position].rpartition("\n")[2], typed[error.position :].partition("\n")[0]
        left = "…" * (len(before) > CONTEXT) + before[-CONTEXT:]
        right = after[1 : CONTEXT + 1] + "…" * (len(after) > CONTEXT + 1)
        excerpt = f"<samp>{escape(left)}<mark>{escape(after[:1]) or '&nbsp;'}</mark>{escape(right)}</samp>"
    place.html(f'<div class="qn-message qn-refusal" role="alert">{escape(str(error))}{excerpt}</div>')
