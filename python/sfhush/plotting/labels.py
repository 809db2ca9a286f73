"""Users' text and the names of axes, as pictures show them."""

from sfhush.formats.base import Axis


def printable(text: str, longest: int = 200) -> str:
    return "".join(c if c.isprintable() else "\ufffd" for c in text[:longest])


def axis_label(axis: Axis, fallback: str) -> str:
    label = axis.label or fallback
    return printable(f"{label} ({axis.unit})" if axis.unit else label)


def time_label(axis: Axis) -> str:
    """Label a vertical axis. Without an interval it counts samples, not seconds."""
    return axis_label(axis, "Time") if axis.d else "Sample"
