"""Small generated files that stand in for those that the manual's examples name."""

import fnmatch
import gzip
from pathlib import Path

import numpy as np
import pytest

from helpers import events, noisy, run, to_rsf, to_segy
from lines import line

SECTION = events(32, 128)
SHOTS = np.vstack([SECTION, SECTION[::-1]])
CUBE = np.vstack([np.roll(SECTION[:12], line, 1) for line in range(8)])
_CLEAN = ("clean", "denoised", "result", "truth", "other")


def _samples(path, clean):
    return clean if path.name.startswith(_CLEAN) else noisy(clean, 0.5)


def _shots(path):
    numbers = np.repeat([117, 2040], 32)
    offsets = np.tile(10 * np.arange(32), 2)
    return to_segy(_samples(path, SHOTS), fldr=numbers, cdp=numbers, offset=offsets, trid=1)


def _cube(path):
    """The line numbers are in their standard places, and at bytes 9 and 21 too."""
    iline, xline = np.indices((8, 12)).reshape(2, -1) + 1
    return to_segy(_samples(path, CUBE), iline=iline, xline=xline, fldr=iline, cdp=xline, trid=1)


def _line(path):
    made = line(shots=10, channels=8)
    return to_segy(made.recorded().reshape(80, -1), **made.headers)


def _viking(path):
    """As long as the public shots, and with their range of offsets."""
    data = noisy(np.tile(events(16, 600), (2, 1)), 0.5)
    offsets = np.tile(np.linspace(-3237, -262, 16), 2)
    return to_segy(data, fldr=np.repeat([3, 4], 16), offset=offsets, trid=1)


def _section(path):
    return to_rsf(_samples(path, SECTION))


def _gathers(path):
    made = run("sfhushsynth n1=128 n2=16 n3=2 d1=0.016 frequency=8").out
    return run("sfhushnoise snr=5", made).out


def _fibre(path):
    dascore = pytest.importorskip("dascore")
    time = np.datetime64("2024-03-01") + np.timedelta64(1, "ms") * np.arange(128)
    coords = {"time": time, "distance": 2.0 * np.arange(32)}
    patch = dascore.Patch(data=noisy(SECTION).T, coords=coords, dims=("time", "distance"))
    dascore.write(patch, path, "DASDAE")
    return path.read_bytes()


def _stations(path):
    obspy = pytest.importorskip("obspy")
    traces = [
        obspy.Trace(row, {"delta": 0.004, "station": f"S{n}"}) for n, row in enumerate(SECTION)
    ]
    obspy.Stream(traces).write(str(path), "MSEED")
    return path.read_bytes()


# The first pattern that fits a name decides.
_MAKERS = {
    "*.gz": lambda path: gzip.compress(_shots(path)),
    "cube*.sgy": _cube,
    "stack*.sgy": _cube,
    "line.sgy": _line,
    "viking_small.segy": _viking,
    "first_breaks.txt": lambda path: b"offset time\n0 0.05\n310 0.2\n",
    "seabed.txt": lambda path: b"1 1 0.1\n1 12 0.15\n8 1 0.1\n8 12 0.2\n",
    "*.sgy": _shots,
    "*.segy": _shots,
    "v.rsf": lambda path: to_rsf(np.full((1, 128), 2000.0)),
    "cmp.rsf": _gathers,
    "*.rsf": _section,
    "*.h5": _fibre,
    "*.dat": _stations,
    "*.mseed": _stations,
}


def provide(name):
    """Make a file that an example reads, unless an earlier example has made it."""
    path = Path(name)
    if not path.exists():
        makers = [make for pattern, make in _MAKERS.items() if fnmatch.fnmatch(name, pattern)]
        assert makers, f"tests/standins.py has nothing to stand in for {name}"
        path.write_bytes(makers[0](path))
