"""Sections that the book cuts out of public files in other formats."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pooch

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.formats.objects.array_source import read
from sfhush.madagascar.datasets import DATASETS


@dataclass(frozen=True)
class Cut:
    """A section that `cut` reads from the dataset `original`; `sha256` is of its numpy file."""

    original: str
    cut: Callable[[Path], Array]
    traces: int
    time: Axis
    sha256: str

    @property
    def axes(self) -> list[Axis]:
        return [self.time, Axis(self.traces, 1, 1, "Trace")]

    def find(self, name: str, folder: str | None, address: str | None) -> Path:
        """Find the original, or the cut itself as `name.npy` at any depth of the folder."""
        for path in Path(folder).absolute().rglob(f"{name}.npy") if folder else ():
            if pooch.file_hash(str(path)) != self.sha256:
                raise HushError(f"{path} has the wrong checksum")
            return path
        return DATASETS[self.original].find(folder, address)

    def read(self, path: Path) -> Array:
        return np.asarray(np.load(path) if path.suffix == ".npy" else self.cut(path), np.float32)


def _centred(traces: Array) -> Array:
    return traces - traces.mean(1, keepdims=True)


def _fibre(path: Path) -> Array:
    from scipy.io import loadmat  # slow to import

    return loadmat(path)["dn"].T[200:584, :400]


def _streamer(path: Path) -> Array:
    """The far 60 channels of four shots, before the first arrival."""
    return read(path).reshape(4, 120, 600)[:, :60, 20:270].reshape(240, 250)


def _hum(path: Path) -> Array:
    """Cut the geophones' record after the shot has died away.

    It is SEG-2 with 4596 bytes of file header, and 488 before each trace.
    """
    traces = np.fromfile(path, np.dtype([("", "V488"), ("samples", "<f4", 4000)]), offset=4596)
    return _centred(traces["samples"][:, 2000:])[:, :400]


def _geophones(path: Path) -> Array:
    return _centred(read(path))[:, :400]


def _radar(path: Path) -> Array:
    """Cut the late samples, which hold no reflection.

    Each trace is 64 words of header and 1500 samples.
    """
    traces = np.fromfile(path, "<i2").reshape(-1, 64 + 1500)[:, 64:]
    return _centred(traces[:, 800:].astype(np.float32))[:384, :400]


def _samples(count: int) -> Axis:
    return Axis(count, 1, 0, "Sample")


CUTS = {
    "fibre": Cut(
        "fibre", _fibre, 384, _samples(400),
        "16fb1621c43844066935e995decdffd821d3c27e9bcf686bdbcc713dcaa93fec",
    ),
    "streamer": Cut(
        "viking", _streamer, 240, _samples(250),
        "96316cec5e7ba982f8b16ad407065a11e487470e0164656b31bb171df8c71503",
    ),
    "hum": Cut(
        "hum", _hum, 96, _samples(400),
        "e07d3679c3af47ee4f9f593e38835fa4d01182261926d71d94b1e5290e5d36ca",
    ),
    "geophones": Cut(
        "geophones", _geophones, 96, _samples(400),
        "f941d30f9410f248a5abea924150c5b55b724f12ab6fa41fd0faedfa17c61b22",
    ),
    "radar": Cut(
        "radar", _radar, 384, _samples(400),
        "017862de2425ccd3006403c806bdc5f0adaa0a403e89d920638ed58041944429",
    ),
    "f3": Cut(
        "f3", lambda path: np.fromfile(path, ">f4").reshape(951, 242), 951,
        Axis(242, 0.004, 0, "Relative time", "s"),
        "abe29f8546da025b006918f4282193b426bbea1ca24b3a5cdf261f8ae8951345",
    ),
    "freeusp": Cut(
        "freeusp", lambda path: np.fromfile(path, "<f4").reshape(-1, 751)[:400], 400,
        Axis(751, 0.004, 0, "Time", "s"),
        "338f33a6985c99bc4b877ed9ab8001a39294fe25517d5dbbb92e89e9c95cf33c",
    ),
    "forge": Cut(
        "forge", lambda path: np.fromfile(path, "<f4").reshape(960, 500), 960, _samples(500),
        "82aaa1207d9042fa7f96c35d0018c490de0b5f90bf412d15ed33823bc14fe67e",
    ),
}  # fmt: skip
