"""The fields of a 240-byte trace header, under Madagascar's names."""

import difflib
import itertools

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError

HEADER_BYTES = 240
LARGEST_WEIGHT = 48  # of trwf, in powers of two; beyond it the header holds junk
# In byte order; a star marks four bytes, and the rest have two.
_FIELDS = """
tracl* tracr* fldr* tracf* ep* cdp* cdpt* trid nvs nhs duse offset* gelev* selev* sdepth* gdel*
sdel* swdep* gwdep* scalel scalco sx* sy* gx* gy* counit wevel swevel sut gut sstat gstat tstat
laga lagb delrt muts mute ns dt gain igc igi corr sfs sfe slen styp stas stae tatyp afilf afils
nofilf nofils lcf hcf lcs hcs year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav
cdpx* cdpy* iline* xline* shnum* shsca tval tconst4* tconst2 tunits device tscalar stype sendir*
unknown smeas4* smeas2 smeasu unass1* unass2*
""".split()  # noqa: SIM905
_SIZES = [4 if field.endswith("*") else 2 for field in _FIELDS]
KEYS = {
    field.rstrip("*"): (start, size)
    for field, start, size in zip(
        _FIELDS, itertools.accumulate(_SIZES, initial=0), _SIZES, strict=False
    )
}
_SWAPPED = [start + size - 1 - byte for start, size in KEYS.values() for byte in range(size)]


def locate(key: str) -> tuple[int, int]:
    """The offset and size of a field, given by name or by its first byte counting from 1."""
    if key in KEYS:
        return KEYS[key]
    if key.isascii() and key.isdigit() and len(key) < 4 and 1 <= int(key) <= HEADER_BYTES - 3:
        return int(key) - 1, dict(KEYS.values()).get(int(key) - 1, 4)
    near = difflib.get_close_matches(key, KEYS, 1)
    hint = f"did you mean {near[0]}?" if near else "give a name such as fldr, or a byte such as 189"
    raise HushError(f"{key} is not a trace header key; {hint}")


def _field(headers: Array, key: str, order: str) -> Array:
    start, size = locate(key)
    kind = "u" if key in ("ns", "dt") else "i"
    return headers[:, start : start + size].view(f"{order}{kind}{size}")[:, 0]


def get_key(headers: Array, key: str, order: str) -> Array:
    return _field(headers, key, order).astype(np.int64)


def set_key(headers: Array, key: str, order: str, values: Array | int) -> None:
    field = _field(headers, key, order)
    limits = np.iinfo(field.dtype)
    if np.size(values) and not limits.min <= np.min(values) <= np.max(values) <= limits.max:
        raise HushError(f"the trace header field {key} cannot hold {np.max(np.abs(values))}")
    field[...] = values


def reorder(headers: Array, old: str, new: str) -> Array:
    """A copy of the standard 240 bytes in another byte order."""
    return np.ascontiguousarray(
        headers[:, _SWAPPED] if old != new else headers[:, :HEADER_BYTES].copy()
    )
