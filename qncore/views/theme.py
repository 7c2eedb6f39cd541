"""Colours and method styles. Figures name a colour as ``@token``; a theme says what each token is."""

from dataclasses import dataclass

FONT = "Helvetica Neue, Arial, Liberation Sans, DejaVu Sans, sans-serif"

# The hues are Okabe and Ito's, which stay apart under the common kinds of colour blindness.
_COLOURS = {
    # token: (light, dark, print)
    "paper": ("#ffffff", "#0e1117", "#ffffff"),
    "surface": ("#f4f6f9", "#1a1f29", "#f4f4f4"),
    "ink": ("#1c2430", "#e9edf3", "#000000"),
    "muted": ("#586373", "#a3adbb", "#444444"),
    "ghost": ("#9aa4b2", "#667182", "#999999"),
    "grid": ("#e5e9ef", "#272e3a", "#e2e2e2"),
    "band": ("rgba(70,125,160,0.036)", "rgba(110,165,205,0.026)", "rgba(0,0,0,0.018)"),
    "contour": ("#8ba3b5", "#4b6175", "#a0a0a0"),
    "hatch": ("rgba(88,99,115,0.42)", "rgba(163,173,187,0.36)", "rgba(0,0,0,0.4)"),
    "veil": ("rgba(244,244,244,0.5)", "rgba(14,17,23,0.5)", "rgba(250,250,250,0.4)"),
    "allowed": ("rgba(230,159,0,0.13)", "rgba(240,180,50,0.14)", "rgba(0,0,0,0.08)"),
    "active": ("#b87700", "#f0b432", "#000000"),
    "alert": ("#b3261e", "#ff8a80", "#000000"),
    "good": ("#13714f", "#5fd4a8", "#000000"),
    "plain": ("#d55e00", "#ff8f45", "#555555"),
    "damped": ("#0072b2", "#56b4e9", "#000000"),
    "beta": ("#008a63", "#2fd0a0", "#333333"),
    "newton": ("#b0508a", "#e79ac5", "#6e6e6e"),
    "series0": ("#4477aa", "#77aadd", "#222222"),
    "series1": ("#ee6677", "#ee8866", "#aaaaaa"),
    "series2": ("#228833", "#44bb99", "#666666"),
    "series3": ("#ccbb44", "#eedd88", "#c8c8c8"),
    "series4": ("#66ccee", "#99ddff", "#444444"),
    "series5": ("#aa3377", "#ffaabb", "#888888"),
    "few": ("#eaf3f9", "#16293a", "#f2f2f2"),
    "many": ("#08406b", "#a8dcff", "#111111"),
}
THEMES = {
    name: {token: values[column] for token, values in _COLOURS.items()}
    for column, name in enumerate(("light", "dark", "print"))
}
SERIES = tuple(f"@{token}" for token in _COLOURS if token.startswith("series"))


@dataclass(frozen=True)
class MethodStyle:
    """How one method looks everywhere. The dash tells methods apart where they share a figure."""

    title: str
    short: str
    colour: str
    symbol: str
    dash: str


METHOD_STYLES = {
    "plain": MethodStyle("Plain BFGS", "plain", "@plain", "square", "dash"),
    "damped": MethodStyle("Damped BFGS", "damped", "@damped", "circle", "solid"),
    "beta": MethodStyle("β BFGS", "β", "@beta", "diamond", "dashdot"),
    "newton": MethodStyle("Newton", "Newton", "@newton", "triangle-up", "dot"),
}
