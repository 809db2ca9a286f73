"""From Madagascar's `key=value` words to checked settings."""

import difflib
import functools
import itertools
import os
import re
import urllib.parse
from collections.abc import Collection, Sequence
from typing import Any

from sfhush.errors import HushError
from sfhush.formats.rsf.assignments import (
    decode_text,
    loose_words,
    parse_assignments,
    spaced_keys,
    unquote,
)
from sfhush.formats.stream import ByteStream
from sfhush.report import log
from sfhush.settings import Parameter

MAX_PAR_BYTES = 2**24
MAX_LIST = 100_000
_MOST_LOOSE_WORDS = 8  # named in a warning
# Programs share par= files, and to sfmath output= is a formula.
_COMMAND_LINE_ONLY = ("input", "output")
_BOOLEANS = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(
    ("n", "no", "false", "0"), False
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_REPEAT = re.compile(r"(\d{1,9})[x*](.*)", re.ASCII)
# A colon parts the files of a list, except after a drive's letter.
_DRIVE = r"[A-Za-z]:[\\/]" if os.name == "nt" else r"[A-Za-z]:\\"
_LISTED_FILE = re.compile(rf"(?:^|:)((?:{_DRIVE})?[^:]*)")


class _PercentEncoded(str):
    """The value of `key%=`, by which a flow passes any text through SCons and the shell."""


def read_words(words: Sequence[str], known: Collection[str]) -> dict[str, str]:
    """The last value of each key. Unknown keys in par= files are fine: programs share those."""
    values: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or not key:
            log.warning("ignoring %r: parameters are key=value, and data come on stdin", word)
        elif key == "par":
            values |= _read_par(unquote(value), known)
            values["par"] = unquote(value)
        elif key in known:
            values[key] = unquote(value)
        elif key.removesuffix("%") in known:
            values[key[:-1]] = _PercentEncoded(value)
        else:
            nearest = difflib.get_close_matches(key[:60].lower(), known, 1, cutoff=0)[0]
            log.warning("ignoring the unknown parameter %s=; the nearest is %s=", key, nearest)
    return values


def _read_par(path: str, known: Collection[str]) -> dict[str, str]:
    stream = ByteStream.open(path, "par=")
    try:
        raw = stream.read(MAX_PAR_BYTES + 1)
    finally:
        stream.close()
    text = decode_text(raw)
    if len(raw) > MAX_PAR_BYTES or "\0" in text:
        raise HushError(f"par={path} is not a text file of parameters")
    values = parse_assignments(text, f"par={path}")
    if "par" in values:
        log.warning("par=%s names another par= file, which is not read", path)
    if spaced := list(spaced_keys(text)):
        log.warning("par=%s has a space between %.60s and =, so that sets nothing", path, spaced[0])
    elif loose := list(itertools.islice(loose_words(text), _MOST_LOOSE_WORDS)):
        log.warning(
            "ignoring %s in par=%s: parameters are key=value, and lists have commas and no spaces",
            *(", ".join(repr(word[:60]) for word in loose), path),
        )
    usable = {key.lower(): key for key in known if key not in _COMMAND_LINE_ONLY}
    for key in values:
        if key not in known and (meant := usable.get(key.lower())):
            log.warning("ignoring %s= in par=%s; the parameter is spelled %s=", key, path, meant)
    return {key: value for key, value in values.items() if key not in _COMMAND_LINE_ONLY}


def parse_value(parameter: Parameter, text: str) -> Any:
    if isinstance(text, _PercentEncoded):
        decode = functools.partial(urllib.parse.unquote, errors="surrogateescape")
        if parameter.is_list and parameter.kind is str:
            return tuple(map(decode, text.split(":")))
        text = decode(text[:])
    if not parameter.is_list:
        return _scalar(parameter, text, text)
    if parameter.kind is str:
        is_files = parameter.rule.file and not text.startswith(":")
        return tuple(_LISTED_FILE.findall(text) if is_files else text.split(":"))
    items: list[Any] = []
    for item in text.split(","):
        # As in Madagascar, the N of NxV is the last position to fill, counting from zero.
        repeat = _REPEAT.fullmatch(item)
        count = max(1, int(repeat[1]) + 1 - len(items)) if repeat else 1
        if len(items) + count > MAX_LIST:
            raise HushError(f"{parameter.key}= has over {MAX_LIST} values")
        items += [_scalar(parameter, repeat[2] if repeat else item, text)] * count
    return tuple(items)


def _scalar(parameter: Parameter, text: str, whole: str) -> Any:
    given = f"{parameter.key}={whole[:60]}"
    if parameter.kind is bool:
        if text.lower() not in _BOOLEANS:
            raise HushError(f"{given} is not y or n")
        return _BOOLEANS[text.lower()]
    if parameter.kind is str:
        if not text and parameter.rule.file:
            raise HushError(f"{given} needs a file name")
        return text
    if not parameter.rule.is_finite and text.lower().lstrip("+-") in ("nan", "inf"):
        return float(text[-4:])
    if len(text) > 400 or not _NUMBER.fullmatch(text):
        raise HushError(
            f"{given} is not {'a list of numbers' if parameter.is_list else 'a number'}"
        )
    number = float(text)
    if parameter.kind is int and not (number.is_integer() and abs(number) < 2**53):
        raise HushError(f"{given} is not a whole number in range")
    return parameter.kind(number)
