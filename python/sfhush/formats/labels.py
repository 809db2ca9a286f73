"""What the label and the unit of an axis say."""

import re

FOOT = 0.3048  # metres


def _spellings(names_by_size: dict[float, str]) -> dict[str, float]:
    return {name: size for size, names in names_by_size.items() for name in names.split()}


SECONDS = _spellings({
    1.0: "s sec secs second seconds",
    1e-3: "ms msec millisecond milliseconds",
    1e-6: "us \u00b5s \u03bcs microsecond microseconds",
    1e-9: "ns nanosecond nanoseconds",
})  # fmt: skip
METRES = _spellings({
    1000.0: "km", 1.0: "m meter meters metre metres", 0.01: "cm", 0.001: "mm",
    1000 * FOOT: "kft", FOOT: "ft foot feet", 0.0254: "in",
})  # fmt: skip
_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "datetime", "traveltime", "t", "twt"}
_TIME_WORDS |= {"lag", "sample", "samples"}
_LINES = {
    "iline": re.compile(r"(?<![a-z])in?[-_ ]?line|^inl$|^il$", re.IGNORECASE),
    "xline": re.compile(r"(x|cross)[-_ ]?line|^xl$|^crl$", re.IGNORECASE),
    "line": re.compile("line", re.IGNORECASE),
}


def names_time(label: str) -> bool:
    return not _TIME_WORDS.isdisjoint(re.findall("[a-z]+", label.lower()))


def line_kind(label: str) -> str | None:
    """The kind of survey line that a label names: iline, xline, or just line."""
    return next((kind for kind, pattern in _LINES.items() if pattern.search(label)), None)
