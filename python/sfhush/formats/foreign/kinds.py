"""Telling these formats by their signatures, and saying how to convert them."""

import importlib.util
import os
import re
import shlex
import struct
from dataclasses import dataclass

from sfhush.errors import HushError
from sfhush.formats.stream import ByteStream

# Julia and MATLAB put a line of text before HDF5's own signature.
_HDF5_STARTS = (b"\x89HDF\r\n\x1a\n", b"HDF5-based", b"MATLAB 7.3")
_SEED_RECORD = re.compile(rb"[\d \0]{6}[DRQM][ \0*]")
_SEED_VOLUME = re.compile(rb"\d{6}V 0(05|08|10|11)")
_SEG2_FILE, _SEG2_TRACE = 0x3A55, 0x4422  # what each kind of block starts with
_SEG2_FIRST_POINTER = 32
_LONGEST_SEG2_HEADER = 2**20


@dataclass(frozen=True)
class ForeignFormat:
    """A format, and the package that reads it."""

    name: str
    package: str

    @property
    def is_readable(self) -> bool:
        return importlib.util.find_spec(self.package) is not None

    def refusal(self, stream: ByteStream) -> HushError:
        path = stream.name.partition("=")[2] or str(stream.path or "FILE")
        quoted = f'"{path}"' if os.name == "nt" else shlex.quote(path)
        command = f"sfhushconvert input={quoted} format=rsf output=data.rsf"
        if not self.is_readable:
            command = f"pip install {self.package} and then {command}"
        return HushError(f"{stream.name} is {self.name}; to convert it, run {command}")


HDF5, TDMS = ForeignFormat("HDF5", "dascore"), ForeignFormat("TDMS", "dascore")
SEG2, MINISEED = ForeignFormat("SEG-2", "obspy"), ForeignFormat("miniSEED", "obspy")


def foreign_format(stream: ByteStream) -> ForeignFormat | None:
    head = stream.peek(64)
    if head.startswith(_HDF5_STARTS):
        return HDF5
    if head.startswith(b"TDSm"):
        return TDMS
    if len(head) < 64:
        return None
    if _SEED_VOLUME.match(head) or any(_is_seed_record(head, order) for order in "<>"):
        return MINISEED
    return SEG2 if any(_is_seg2(stream, head, order) for order in "<>") else None


def _is_seed_record(head: bytes, order: str) -> bool:
    year, day = struct.unpack_from(f"{order}HH", head, 20)
    return bool(_SEED_RECORD.match(head)) and 1900 <= year <= 2100 and 1 <= day <= 366


def _is_seg2(stream: ByteStream, head: bytes, order: str) -> bool:
    """Check SEG-2's signature and its first trace's, since two bytes alone could start SU."""
    (pointer,) = struct.unpack_from(f"{order}I", head, _SEG2_FIRST_POINTER)
    if not head.startswith(struct.pack(f"{order}H", _SEG2_FILE)) or pointer > _LONGEST_SEG2_HEADER:
        return False
    return stream.peek(pointer + 2)[pointer:] == struct.pack(f"{order}H", _SEG2_TRACE)
