"""sfhushnoise."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import Nulls, Reading, Writing
from sfhush.cli.program import Call, Program
from sfhush.dsp.masks import live_samples
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.formats.sinks import open_sink
from sfhush.pipeline.data.nulls import with_nulls
from sfhush.settings import Settings, param
from sfhush.synthetic.noise import NoiseMaker, smoothed_amplitude


@dataclass(frozen=True, kw_only=True)
class Noise(Settings):
    kind: str = param(
        "white",
        "band has the data's spectrum; uneven is band with a level that varies by trace and time",
        choices=("white", "band", "uneven"),
    )
    snr: float | None = param(
        None, "SNR of the result in dB; 0 unless sigma= is given", low=-200, high=200
    )
    sigma: float | None = param(None, "RMS of the noise, in the data's units", low=0)
    mutes: bool = param(False, "leave mutes and dead traces zero")
    noise: str | None = param(None, "write the added noise here", file="out")
    seed: int = param(0, "seed of the noise", low=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.snr is not None and self.sigma is not None:
            raise HushError("give snr= or sigma=, not both")


def add_noise(call: Call) -> None:
    source, settings = call.stdin(), call[Noise]
    source.make_rewindable()
    sink = open_sink(call.outputs, None, call[Writing].form, source)
    if not call.is_dry:
        side = (
            open_sink(call.outputs, settings.noise, call[Writing].form, source)
            if settings.noise
            else None
        )
        for block, noise in _scaled_noise(source, settings):
            noisy = np.where(
                False if block.kept is None else block.kept, np.nan, block.samples + noise
            )
            sink.write(with_nulls(Traces(noisy, block.headers), source.null))
            if side:
                side.write(Traces(noise, block.headers))
        if side:
            side.finish()
    sink.finish()


def _scaled_noise(source: Source, settings: Noise) -> Iterator[tuple[Traces, Array]]:
    """Give each block its noise, at an exact level, for which the data are read three times."""
    power, energy = np.zeros(source.time.n // 2 + 1), 0.0
    for block in source.blocks():
        samples = block.samples.astype(float)
        energy += float(np.sum(samples**2))
        if settings.kind != "white":
            power += np.sum(abs(np.fft.rfft(samples)) ** 2, axis=0)
    if not energy and (settings.sigma is None or settings.kind != "white"):
        raise HushError(
            "the input is all zero, so it sets no level or band; give sigma= and kind=white"
        )

    def unscaled() -> Iterator[tuple[Traces, Array]]:
        source.rewind()
        amplitude = None if settings.kind == "white" else smoothed_amplitude(power)
        maker = NoiseMaker(settings.seed, source.time.n, amplitude, settings.kind == "uneven")
        for block in source.blocks():
            noise = maker.draw(len(block.samples))
            if block.kept is not None:  # the nulls
                noise = noise * ~block.kept
            yield block, noise * live_samples(block.samples) if settings.mutes else noise

    drawn, count = np.sum(
        [(np.sum(noise**2), np.count_nonzero(noise)) for _, noise in unscaled()], 0
    )
    wanted = (
        energy * 10 ** (-(settings.snr or 0) / 10)
        if settings.sigma is None
        else settings.sigma**2 * count
    )
    return ((block, noise * np.sqrt(wanted / (drawn or 1))) for block, noise in unscaled())


PROGRAM = Program(
    "sfhushnoise",
    "Add Gaussian noise at an exact signal-to-noise ratio.",
    "kind=band snr=0 < clean.rsf > noisy.rsf",
    add_noise,
    (Noise,),
    (Writing, Nulls, Reading),
)
