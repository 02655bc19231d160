"""Colours. Those of the regimes are Okabe and Ito's, then six dark ones, for the colour-blind."""

_REGIMES = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#882255", "#6B6B00", "#004455", "#7A4A1E", "#3F3F8F", "#444444"),
)
INK, MUTED, FAINT = "#1f2937", "#6b7280", "#c3c9d2"
# The two sides of the cursor are not regimes, so they have colours of their own.
BEFORE, AFTER = "#7a8494", "#6d28d9"
CRITICAL, PAPER = "#b42318", "#fffffe"  # not pure white, which heat maps keep on any ground
# The parts of a VAR that can change.
PARTS = {
    "mean": "#0b7a5b",
    "dynamics": "#1d5fb8",
    "volatility": "#c2500a",
    "correlation": "#a13d8f",
    "impact": "#a13d8f",  # which takes the place of the correlations under weighting
}
# The rival explanations of a change.
SHAPES = {"sudden": "#1d5fb8", "gradual": "#c2500a", "recurring": "#0b7a5b"}
# For series of things that are not regimes: breaks, shocks, schemes (Tol's muted set).
_OTHERS = ("#332288", "#44AA99", "#AA4499", "#999933", "#88CCEE", "#CC6677", "#117733", "#DDCC77")


def regime_colour(number: int) -> str:
    """Counted from 0."""
    return _REGIMES[number % len(_REGIMES)]


def other_colour(number: int) -> str:
    return _OTHERS[number % len(_OTHERS)]


# What each colour becomes on the presenter's dark ground.
ON_DARK = {
    INK: "#eef1f6",
    MUTED: "#aab3c2",
    FAINT: "#566073",
    BEFORE: "#aab3c2",
    AFTER: "#c4b5fd",
    CRITICAL: "#ff9b8f",
    PAPER: "#10141c",
    _OTHERS[0]: "#9fa8ff",
    PARTS["mean"]: "#4fd1a5",
    PARTS["dynamics"]: "#7db4ff",
    PARTS["volatility"]: "#ffa35c",
    PARTS["correlation"]: "#ec9bdc",
}
