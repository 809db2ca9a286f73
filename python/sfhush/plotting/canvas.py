"""A figure that needs no screen, and shows users' text as it is."""

import contextlib
import io
import logging
import warnings
from collections.abc import Iterator

import matplotlib
from matplotlib.figure import Figure

from sfhush.formats.base import Axis

_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "pdf.fonttype": 42,
}


@contextlib.contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")
        yield Figure((width, height), layout="constrained")


def encode(figure: Figure, form: str, dpi: float) -> bytes:
    """The same bytes for the same figure, so that scons sees when nothing has changed."""
    buffer = io.BytesIO()
    metadata = {"CreationDate": None} if form == "pdf" else {"Software": None}
    figure.savefig(buffer, format=form, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else "\ufffd" for c in text)[:200]


def axis_label(axis: Axis, fallback: str) -> str:
    label = axis.label or fallback
    return printable(f"{label} ({axis.unit})" if axis.unit else label)


def time_label(axis: Axis) -> str:
    """Without an interval the numbers count samples, and must not pass for seconds."""
    return axis_label(axis, "Time") if axis.d else "Sample"
