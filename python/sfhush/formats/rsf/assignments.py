"""Madagascar's key=value grammar, which RSF headers and par= files share."""

import codecs
import re

from sfhush.errors import HushError

_WORD = re.compile(r'(?:[^\s"]|"[^"]*")+', re.ASCII)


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
    """The last value of each key, without its quotes. Other words are ignored."""
    values = {}
    for number, line in enumerate(text.split("\n"), 1):
        if line.count('"') % 2:
            raise HushError(f"{name} has an unclosed double quote on line {number}")
        for word in _WORD.findall(line):
            key, equals, value = word.partition("=")
            if equals and key:
                values[key] = unquote(value)
    return values


def quote(text: str) -> str:
    """Text as one value that no reader can take for more assignments.

    The grammar has no escapes. The pure-Python m8r stops at a second `=` in a word, so that
    becomes its full-width twin.
    """
    plain = re.sub(r"[\x00-\x1f\x7f]", " ", text).replace('"', "'").replace("=", "\uff1d")
    return '"' + encode_text(plain)[:2000].decode("utf-8", "ignore") + '"'
