"""What the label and the unit of an axis say."""

import re

FOOT = 0.3048  # metres


def _spellings(names_by_size: dict[float, str]) -> dict[str, float]:
    return {name: size for size, names in names_by_size.items() for name in names.split()}


SECONDS = _spellings(
    {
        1.0: "s sec secs second seconds",
        1e-3: "ms msec msecs millisec millisecs millisecond milliseconds",
        1e-6: "us usec usecs \u03bcs \u03bcsec microsec microsecs microsecond microseconds",
        1e-9: "ns nsec nsecs nanosec nanosecs nanosecond nanoseconds",
        1e-12: "ps psec psecs picosec picosecs picosecond picoseconds",
    }
)
METRES = _spellings(
    {
        1000.0: "km kilometer kilometers kilometre kilometres",
        1.0: "m meter meters metre metres",
        0.01: "cm centimeter centimeters centimetre centimetres",
        0.001: "mm millimeter millimeters millimetre millimetres",
        1000 * FOOT: "kft kilofeet",
        FOOT: "ft foot feet",
        0.0254: "in inch inches",
    }
)
_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "datetime", "traveltime", "t", "twt"}
_TIME_WORDS |= {"lag", "sample", "samples"}
_LINES = {
    "iline": re.compile(r"(?<![a-z])in?[-_ ]?line|^inl$|^il$", re.IGNORECASE),
    "xline": re.compile(r"(x|cross)[-_ ]?line|^xl$|^crl$", re.IGNORECASE),
    "line": re.compile("line", re.IGNORECASE),
}
# How columns of picks and RSF axes are commonly named, in lower case and without punctuation.
_KEY_NAMES = {
    "cdp": r"cdps?|cmps?|midpoints?",
    "offset": r"(half|abs(olute)?|signed|full)?off(set)?s?",
    "fldr": r"ffid|shots?|(field)?record|source",
    "tracf": r"chan(nel)?s?",
    "cdpx": r"(cdp|cmp|utm)?x(coord(inate)?)?|easting",
    "cdpy": r"(cdp|cmp|utm)?y(coord(inate)?)?|northing",
}


def plain_unit(unit: str, label: str = "") -> str:
    """Spell a unit as the tables do. With none, take a known one from a label like "Time (ms)"."""
    if plain := re.sub(r"[\s._()\[\]-]", "", unit.casefold()):  # which makes a micro sign mu
        return plain
    last = re.search(r"[(\[,] ?(\w+)\.?[)\]]?$", label[-40:].strip().casefold())
    return last[1] if last and (last[1] in SECONDS or last[1] in METRES) else ""


def names_time(label: str) -> bool:
    return not _TIME_WORDS.isdisjoint(_words(label))


def names_depth(label: str) -> bool:
    return "depth" in label.lower() or _words(label) == ["z"]


def _words(label: str) -> list[str]:
    return re.findall("[a-z]+", label[:200].lower())


def line_kind(label: str) -> str | None:
    """The kind of survey line that a label names: iline, xline, or just line."""
    return next((kind for kind, pattern in _LINES.items() if pattern.search(label)), None)


def key_named(label: str) -> str | None:
    """The trace header key that a name such as "Inline no." or "Offset (m)" stands for."""
    if (kind := line_kind(label)) in ("iline", "xline"):
        return kind
    word = re.sub(r"[^a-z]", "", re.split(r"[(\[]", label.lower())[0])
    ending = "(no|nr|num|number|id|m|ft)?"
    return next(
        (key for key, x in _KEY_NAMES.items() if re.fullmatch(f"({x}){ending}", word)), None
    )
