"""A figure that needs no screen, and shows users' text as it is."""

import contextlib
import io
import logging
import warnings
from collections.abc import Iterator

import matplotlib
from matplotlib.figure import Figure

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
    """Save a figure as bytes with no date, so that scons sees when nothing has changed."""
    buffer = io.BytesIO()
    metadata = {"CreationDate": None} if form == "pdf" else {"Software": None}
    figure.savefig(buffer, format=form, dpi=dpi, metadata=metadata)
    return buffer.getvalue()
