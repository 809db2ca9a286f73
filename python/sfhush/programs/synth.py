"""sfhushsynth."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import Writing
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Axis, Traces, require_finite
from sfhush.formats.sinks import open_new_sink
from sfhush.settings import Settings, param

_MOST_AT_ONCE = 2**27  # samples in a section or cube, which is made in memory


@dataclass(frozen=True, kw_only=True)
class Synth(Settings):
    kind: str = param(
        "gathers",
        "hyperbolic gathers; a folded and faulted model; random shots, crossing events or "
        "diffractions; or the scenes that sfhush was trained on",
        choices=("gathers", "layers", "shots", "crossing", "diffractions", "scenes"),
    )
    n1: int | None = param(
        None, "samples a trace; 500 for gathers, else 256", low=1, high=MAX_SAMPLES
    )
    n2: int | None = param(None, "traces a section; 40 for gathers, else 256", low=1)
    n3: int | None = param(None, "gathers, sections or inlines; 9 for gathers, else 1", low=1)
    n4: int = param(1, "independent repeats of all that", low=1)
    d1: float = param(0.004, "sample interval, in seconds", above=0)
    d2: float = param(40.0, "trace spacing, in metres; gathers have true offsets", above=0)
    o2: float = param(0.0, "first offset or position, in metres")
    frequency: float = param(20.0, "peak frequency of the Ricker wavelet, in Hz", above=0)
    times: tuple[float, ...] = param(
        (0.6, 1.0, 1.4), "gathers: zero-offset times of the events", low=0
    )
    velocities: tuple[float, ...] = param(
        (1800.0, 2200.0, 2600.0), "gathers: their velocities", above=0
    )
    amplitudes: tuple[float, ...] = param((1.0,), "gathers: their amplitudes")
    fold: float = param(0.2, "layers: typical dip of the folds, in samples a trace", low=0, high=5)
    faults: int = param(4, "layers: number of faults", low=0, high=1000)
    throw: float = param(10.0, "layers: greatest throw of a fault, in samples", low=0, high=1000)
    unconformity: bool = param(False, "layers: cut the folds by an unconformity")
    salt: bool = param(False, "layers: add a salt dome")
    impedance: str | None = param(
        None,
        "instead, convolve the reflectivity of this model: RSF, SEG-Y, SU, or a .npz file whose "
        "array is depth by trace",
        file="in",
    )
    seed: int = param(0, "seed of the random kinds", low=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.frequency * self.d1 >= 0.5:
            raise HushError(
                f"frequency={self.frequency:g} is not below Nyquist, {0.5 / self.d1:g} Hz"
            )

    def axes(self) -> list[Axis]:
        is_gather = self.kind == "gathers"
        n1, n2, n3 = (500, 40, 9) if is_gather else (256, 256, 1)
        axes = [
            Axis(self.n1 or n1, self.d1, 0.0, "Time", "s"),
            Axis(self.n2 or n2, self.d2, self.o2, "Offset" if is_gather else "Distance", "m"),
            Axis(self.n3 or n3, 1.0, 1.0, "Gather" if is_gather else "Line"),
            Axis(self.n4, 1.0, 1.0, "Model"),
        ]
        if axes[0].n * axes[1].n * (axes[2].n if self.kind == "layers" else 1) > _MOST_AT_ONCE:
            raise HushError(
                f"a section or cube is limited to {_MOST_AT_ONCE} samples; n4= repeats it"
            )
        return axes[: 4 if self.n4 > 1 else 3 if axes[2].n > 1 else 2]


def synthesise(call: Call) -> None:
    settings = call[Synth]
    if settings.impedance:
        data = _convolved(_read_model(call, settings.impedance), settings.frequency * settings.d1)
        axes = [
            Axis(data.shape[-1], settings.d1, 0.0, "Time", "s"),
            Axis(data.shape[-2], 1, 0, "Trace"),
        ]
        axes += [Axis(n, 1, 1) for n in reversed(data.shape[:-2])]
        parts = iter([data])
    else:
        axes = settings.axes()
        parts = _generate(settings, [*axes, Axis(1)])
    sink = open_new_sink(call.outputs, None, call[Writing].form or "rsf", axes)
    for part in () if call.is_dry else parts:
        sink.write(Traces.bare(part))
    sink.finish()


def _generate(settings: Synth, axes: list[Axis]) -> Iterator[Array]:
    from sfhush.synthetic import events, scenes, structure, wavelets

    rng, shape = np.random.default_rng(settings.seed), (axes[1].n, axes[0].n)
    wavelet = wavelets.ricker(settings.frequency * settings.d1)
    if settings.kind == "layers":
        geology = structure.Geology(
            fold_dip=settings.fold,
            faults=settings.faults,
            throw=settings.throw,
            unconformity=settings.unconformity,
            salt=settings.salt,
        )
        for _ in range(settings.n4):
            yield structure.layered_model(rng, (axes[2].n, *shape), wavelet, geology)
        return
    # Short lists are padded with their last value, as in Madagascar.
    lists = (settings.times, settings.velocities, settings.amplitudes)
    t0, v, a = (
        [*values, *[values[-1]] * len(settings.times)][: len(settings.times)] for values in lists
    )
    generators = {
        "gathers": lambda: events.hyperbolic_gather(
            axes[0].values(), axes[1].values(), list(zip(t0, v, a, strict=True)), settings.frequency
        ),
        "shots": lambda: events.random_gather(rng, shape, wavelet),
        "crossing": lambda: events.random_lines(rng, shape, wavelet),
        "diffractions": lambda: events.random_diffractions(rng, shape, wavelet),
        "scenes": lambda: scenes.random_scene(rng, shape),
    }
    for _ in range(axes[2].n * settings.n4):
        yield generators[settings.kind]()


def _read_model(call: Call, path: str) -> Array:
    if not zipfile.is_zipfile(path):
        return call.open("impedance", path).read_all()
    try:
        with np.load(path, allow_pickle=False) as archive:
            model = next(archive[name] for name in archive if archive[name].ndim == 2).T.astype(
                float
            )
    except (ValueError, StopIteration, AttributeError, zipfile.BadZipFile):
        raise HushError(f"impedance={path} holds no 2-D array of numbers") from None
    require_finite(model, f"impedance={path}")
    return np.asarray(model)


def _convolved(impedance: Array, peak: float) -> Array:
    from sfhush.synthetic.wavelets import convolve, ricker

    if impedance.min() <= 0 or impedance.shape[-1] < 2:
        raise HushError("impedance= must be positive, with at least two samples a trace")
    reflectivity = np.diff(impedance) / (impedance[..., 1:] + impedance[..., :-1])
    padded = np.pad(
        reflectivity, [(0, 0)] * (impedance.ndim - 1) + [(0, min(int(3 / peak), 10**5))]
    )
    return convolve(padded, ricker(peak))[..., : reflectivity.shape[-1]]


PROGRAM = Program(
    "sfhushsynth",
    """Make noise-free synthetic data.

    The defaults of kind=gathers are the experiment of Liu et al.; give NMO half=n for them.
    kind=layers with n3= is one 3-D model after Wu et al. (2020).
    """,
    "kind=layers n3=64 > clean.rsf",
    synthesise,
    (Synth,),
    (Writing,),
)
