"""Madagascar's key=value grammar, which RSF headers and par= files share."""

import codecs
import itertools
import re
from collections.abc import Iterator

from sfhush.errors import HushError

MAX_WORDS = 2**20
# Each repeat is possessive, so that time is linear and memory constant, however long a word is.
_WORD = re.compile(r'(?:[^\s"]++|"[^"]*+")++', re.ASCII)
_LINE = re.compile(r"\S[^\n]*+")
_FROM_FIRST_QUOTE = re.compile(r'"[^\n]*+')
_SPACED = re.compile(r'"[^"]*+"|(?<!\w)(\w++)[ \t]++=')


def encoding_of(start: bytes) -> str:
    return "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"


def decode_text(raw: bytes) -> str:
    """Decode a header. Bytes that are not UTF-8 survive, for `encode_text` to give back."""
    encoding = encoding_of(raw)
    return raw.decode(encoding, "replace" if encoding == "utf-16" else "surrogateescape")


def encode_text(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def unquote(value: str) -> str:
    first, last = value.find('"'), value.rfind('"')
    return value[first + 1 : last] if first < last else value


def parse_assignments(text: str, name: str) -> dict[str, str]:
    """Find the last value of each key, without its quotes. Other words are ignored."""
    # Counted, since Python before 3.11.5 mismatches a possessive group that fails part of the way.
    for line in _FROM_FIRST_QUOTE.finditer(text):
        if line[0].count('"') % 2:
            number = text.count("\n", 0, line.start()) + 1
            raise HushError(f"{name} has an unclosed double quote on line {number}")
    values = {}
    for count, word in enumerate(_WORD.finditer(text)):
        key, equals, value = word[0].partition("=")
        if equals and key:
            values[key] = unquote(value)
        if count == MAX_WORDS:
            raise HushError(f"{name} is over the limit of {MAX_WORDS} words")
    return values


def loose_words(text: str) -> Iterator[str]:
    """Yield the words that set nothing, but for comments and the lines of an RSF history."""
    for line in _LINE.finditer(text):
        for word in () if ":\t" in line[0] and "@" in line[0] else _WORD.finditer(line[0]):
            if word[0].startswith("#"):
                break
            if "=" not in word[0]:
                yield word[0]


def spaced_keys(text: str) -> dict[str, int]:
    """Find the last place of each key that has a space before its =, and so is not set."""
    if " =" not in text and "\t=" not in text:
        return {}
    found = itertools.islice(_SPACED.finditer(text), MAX_WORDS)
    return {match[1]: match.start() for match in found if match[1]}


def quote(text: str) -> str:
    """Text as one value that no reader can take for more assignments.

    The grammar has no escapes. The pure-Python m8r stops at a second `=` in a word, so that
    becomes its full-width twin.
    """
    plain = re.sub(r"[\x00-\x1f\x7f]", " ", text).replace('"', "'").replace("=", "\uff1d")
    return '"' + encode_text(plain)[:2000].decode("utf-8", "ignore") + '"'
