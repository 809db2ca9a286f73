"""Reading columns of numbers from text, as interpretation packages and spreadsheets write it."""

import contextlib
import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError

_COMMENT = re.compile(r"\s*(#|!|%|//|sep=)")
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_NULL = re.compile(r"(?i)|-+|\*+|\?|#?n/?a|#.*[!?]|null|none|undef(ined)?|[+-]?(nan|inf(inity)?)")
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")  # 1 234 and 1'234
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?")
_PLAIN = str.maketrans({"−": "-", "–": "-", "\x1a": ""})
_LINES_JUDGED = 500
_LONG = 5000  # lines; a horizon may have millions


@dataclass(frozen=True)
class Table:
    """`values` is (rows, columns), with NaN for gaps, and `lines` has each row's line number.

    `headings` are the lines above the numbers, as cells. Columns of words are left out of `values`,
    and `places` tells where the others stood among the `width` cells of a row.
    """

    name: str
    values: Array
    lines: Array
    headings: list[list[str]]
    places: list[int]
    width: int
    delimiter: str


def read_table(text: str, name: str) -> Table:
    """Find the rows of numbers among titles, comments and blank lines, whatever parts them."""
    lines = unicodedata.normalize("NFKC", text).translate(_PLAIN).rstrip().splitlines()
    if _spaces_group_thousands(lines):
        lines = [_GROUPING.sub("", line) if "\t" in line else line for line in lines]
    return _read_quickly(lines, name) or _read_lines(lines, name)


def _spaces_group_thousands(lines: list[str]) -> bool:
    """Whether 1 234 between tabs is one number, and not two columns that a space parts."""
    judged = [[*map(str.strip, x.split("\t"))] for x in lines[:: 1 + len(lines) // _LINES_JUDGED]]
    rows = [row for row in judged if len(row) > 1 and _NUMBER.fullmatch(row[0].replace(" ", ""))]
    for place, column in enumerate(zip(*rows, strict=False)):
        spaced = [cell for cell in column if re.search(r"\d +\d", cell)]
        if spaced and all(map(_SPACED.fullmatch, spaced)):
            # Two columns would be two in every row, with two names and no zeros in front.
            names = [row[place] for row in judged if row not in rows and len(row) == len(rows[0])]
            has_one_name = any(re.fullmatch(r"[\w.]+( ?[(\[]\w+[)\]])?", name) for name in names)
            is_mixed = any(map(_NUMBER.fullmatch, column)) and len({*map(len, rows)}) == 1
            if has_one_name or is_mixed or any(re.search(r" 0", cell) for cell in spaced):
                return True
    return False


def _read_quickly(lines: list[str], name: str) -> Table | None:
    """Read a long, plain table with numpy, if that agrees with `_read_lines` on its start."""
    if len(lines) <= _LONG:
        return None
    with contextlib.suppress(HushError, ValueError):
        start = _read_lines(lines[:_LONG], name)
        numbers, mark = np.arange(start.lines[0], len(lines) + 1), start.delimiter.strip() or None
        values = np.loadtxt(lines[numbers[0] - 1 :], delimiter=mark, usecols=start.places)
        agrees = np.array_equal(values[: len(start.values)], start.values, equal_nan=True)
        if agrees and len(values) == len(numbers):
            return replace(start, values=values, lines=numbers)
    return None


def _read_lines(text: list[str], name: str) -> Table:
    lines = [(number, line) for number, line in enumerate(text, 1) if line.strip(' \t,;|"')]
    comments = {number for number, line in lines if _COMMENT.match(line.lstrip('"'))}
    delimiter = _delimiter([line for number, line in lines if number not in comments])
    bare = {n: _COMMENT.sub("", line, count=1) if n in comments else line for n, line in lines}
    cells = {number: _cells(line, delimiter) for number, line in bare.items()}
    body = [(number, row) for number, row in cells.items() if number not in comments]
    width, places = _layout([row for _, row in body])
    rows: dict[int, list[str]] = {}
    for number, row in body if places else ():
        chosen = _numeric_cells(row, width, places, delimiter)
        bad = [cell for cell in chosen if not (_NUMBER.fullmatch(cell) or _NULL.fullmatch(cell))]
        is_too_long = any(map(_NUMBER.fullmatch, row[width:])) and delimiter != "\t"
        if not bad and not is_too_long:
            if rows or all(chosen[:-1]):
                rows[number] = chosen
        elif _is_meant_as_row(chosen, is_first=not rows) and (rows or len(row) == width):
            fault = f"{bad[0][:30]!r}, which is not a number" if bad else "more columns than most"
            raise HushError(f"{name}: line {number} has {fault}")
    if not rows:
        raise HushError(f"{name} holds no rows of two or more plain numbers")
    numbers = np.array(list(rows))
    columns = list(zip(*rows.values(), strict=True))
    known = [[cell for cell in column if _NUMBER.fullmatch(cell)] for column in columns]
    marks = [mark for mark in ".," if any(_groups_thousands(mark, each) for each in known)]
    values = [_numbers(column, marks, numbers, name) for column in columns]
    headings = [row for number, row in cells.items() if number < numbers[0]]
    return Table(name, np.stack(values, 1), numbers, headings, places, width, delimiter)


def _is_meant_as_row(cells: list[str], is_first: bool) -> bool:
    """Whether a faulty line is no title, and no footer such as "Total 12"."""
    return all(re.search(r"\d", cell) for cell in (cells if is_first else cells[:1])) and (
        not is_first or any(map(_NUMBER.fullmatch, cells))
    )


def _delimiter(lines: list[str]) -> str:
    """What parts the cells of most lines; a space stands for any run of blanks."""
    judged = [re.sub(r'"[^"]*"', "x", line) for line in lines[-_LINES_JUDGED:]]
    judged = [
        line for line in judged if len(re.findall("[A-Za-z]", line)) < len(line) / 2
    ] or judged
    for mark in ";|\t,":
        # Between numbers that blanks part already, a comma is a decimal one.
        parted = [mark in x and not (mark == "," and re.search(r"\d\s+[+-]?\d", x)) for x in judged]
        if 2 * sum(parted) > len(judged):
            return mark
    return " "


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A unit in brackets belongs to the name before it.
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: ?[(\[]\w+[)\]])?', line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    if delimiter == "\t":  # tabs are often mixed with spaces
        are_words = [not re.fullmatch(r"[\d\s.,+-]*\d *", cell) for cell in cells]
        pairs = zip(cells, are_words, strict=True)
        cells = [part for cell, is_word in pairs for part in ([cell] if is_word else cell.split())]
    return [_GROUPING.sub("", cell.strip()) for cell in cells]


def _layout(rows: list[list[str]]) -> tuple[int, list[int]]:
    """How many cells most rows have, and which of them hold numbers."""
    judged = rows[:: 1 + len(rows) // _LINES_JUDGED][::-1]  # a tie goes to the later, not a title
    shapes = Counter(
        (len(row), places)
        for row in judged
        if len(places := tuple(k for k, cell in enumerate(row) if _NUMBER.fullmatch(cell))) > 1
    )
    if not shapes:
        return 0, []
    # Rows with a gap have fewer numbers, and may be the most.
    usual = shapes.most_common(1)[0][0]
    fuller = [shape for shape in shapes if shape[1][: len(usual[1])] == usual[1]]
    width, places = max(
        (shape for shape in fuller if shape[0] == usual[0] or shapes[shape] > 1 or shape == usual),
        key=lambda shape: len(shape[1]),
    )
    return width, list(places)


def _numeric_cells(row: list[str], width: int, places: list[int], delimiter: str) -> list[str]:
    """A row's cells at `places`, with empty ones for those that it lacks."""
    if delimiter == "\t" and sum(map(bool, row)) == len(places):  # tabs that only align
        return [cell for cell in row if cell]
    if delimiter == " " and len(row) < width and len(row) <= places[-1]:
        row = row[: places[0] + 1]  # which of its cells is missing cannot be told
    return [row[place] if place < len(row) else "" for place in places]


def _numbers(cells: tuple[str, ...], marks: list[str], lines: Array, name: str) -> Array:
    """A column's values, whether its decimals follow a point or a comma.

    `marks` group the thousands in some column, and so in any other whose numbers allow it.
    """
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    grouping = [mark for mark in marks if _may_group(mark, numbers)]
    plain = str.maketrans({",": "."} | dict.fromkeys(grouping, ""))
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            values[row] = np.nan if _NULL.fullmatch(cell) else float(cell.translate(plain))
        except ValueError:
            raise HushError(
                f"{name}: line {lines[row]} has {cell[:30]!r}, which is not a number"
            ) from None
    return values


def _may_group(mark: str, numbers: list[str]) -> bool:
    other = "," if mark == "." else "."
    wholes = [number.partition(other)[0] for number in numbers if mark in number]
    return bool(wholes) and all(map(_GROUPED[mark].fullmatch, wholes))


def _groups_thousands(mark: str, numbers: list[str]) -> bool:
    """Whether the column shows that `mark` is no decimal one. A lone 1,250 is read as 1.25.

    That is the same time whether it meant seconds or milliseconds, and no plausible depth or key.
    """
    other = "," if mark == "." else "."
    marked = [number for number in numbers if mark in number]
    if not _may_group(mark, numbers):
        return False
    if any(other in number for number in marked) or any(x.count(mark) > 1 for x in marked):
        return True
    # As in 950 and 1,050: read as decimals, the marked ones would be far the smallest.
    rest = [
        abs(float(re.split("[.,eE]", x)[0].lstrip("+-") or 0)) for x in numbers if mark not in x
    ]
    return max(rest, default=0) >= 10 * max(abs(float(x.replace(",", "."))) for x in marked)
