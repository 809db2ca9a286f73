"""What each trace is, by its identification code: data from some sensor, dead, or auxiliary."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import HEADER_BYTES

_UNKNOWN, _SEISMIC = 0, 1
STANDARD_SENSORS = (_SEISMIC, *range(11, 18))  # pressure, and components as laid or rotated
_DEAD = (2, 3)  # and dummy
_AUXILIARY = (4, 5, 6, 7, 8)  # time break, uphole, sweep, timing, water break
# Gun signatures, vibrator signals and tables of velocity. Revision 0 left these codes free.
_LATER_AUXILIARY = (9, 10, 18, 19, 20, 21, 22, 23, 24)


@dataclass(frozen=True)
class Roles:
    """Tells data from dead traces, which stand for a missing receiver, and auxiliary ones."""

    source: SegySource
    dead: tuple[int, ...] = ()
    auxiliary: tuple[int, ...] = ()
    has_padding: bool = False  # a header of nothing but zeros is a dead trace's

    @classmethod
    def by_codes(cls, source: SegySource, first_codes: Array, has_padding: bool = False) -> "Roles":
        """Choose the codes. A file that holds only one of the later ones means data by it."""
        others = set(np.unique(first_codes).tolist()) - {*_DEAD, *_AUXILIARY}
        later = set(_LATER_AUXILIARY) - (others if len(others) == 1 else set())
        return cls(source, _DEAD, (*_AUXILIARY, *later), has_padding)

    def codes(self, headers: Array) -> Array:
        codes = self.source.key(headers, "trid")
        if self.has_padding and not codes.all():
            codes[~headers[:, :HEADER_BYTES].any(1)] = _DEAD[0]
        return codes

    def is_dead(self, headers: Array) -> Mask:
        return _is_among(self.codes(headers), self.dead)

    def is_data(self, headers: Array) -> Mask:
        return ~_is_among(self.codes(headers), self.dead + self.auxiliary)

    def sensors(self, headers: Array, key: str = "trid") -> Array:
        """Number each trace's sensor; traces of one number may be denoised together."""
        if key == "none":
            return np.zeros(len(headers), np.int64)
        values = self.source.key(headers, key)
        if key != "trid":
            return values
        is_plain = _is_among(values, (_UNKNOWN, *_DEAD, *_AUXILIARY, *_LATER_AUXILIARY))
        return np.where(is_plain, _SEISMIC, values)


def is_data_code(codes: Array) -> Mask:
    return ~_is_among(codes, _DEAD + _AUXILIARY + _LATER_AUXILIARY)


def _is_among(values: Array, codes: tuple[int, ...]) -> Mask:
    """Do as numpy's `isin`, but quicker on the few traces of a gather."""
    return np.asarray((values[:, None] == np.array(codes, np.int64)).any(1))
