"""Random clean sections of every kind: what the shipped network is taught to keep.

The local stages take whatever is missing here for noise. So nothing here is filtered Gaussian
noise: chaotic geology comes from structure, in bounded bodies. `records` has such fields as signal.
"""

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from sfhush.arrays import Array, rms
from sfhush.synthetic import events
from sfhush.synthetic.fields import by_chance, log_uniform, smooth_field
from sfhush.synthetic.shots import random_shot
from sfhush.synthetic.structure import Geology, layered_model, random_geology
from sfhush.synthetic.wavelets import Wavelet, random_wavelet

Shape = tuple[int, int]

KINDS = {
    "stack": 0.35,
    "gather": 0.17,
    "shot": 0.22,
    "lines": 0.05,
    "few": 0.08,
    "flat": 0.08,
    "coda": 0.05,
}
_FINELY_SAMPLED = 0.1  # the share of scenes with 2 to 10 times the samples that they need


def random_kind(rng: Generator) -> str:
    return by_chance(rng, KINDS)


def random_scene(
    rng: Generator,
    shape: Shape,
    kind: str | None = None,
    oversampling: int | None = None,
    has_lenses: bool = False,
) -> Array:
    """A stack or a gather with no random noise, at unit RMS; `kind` is one of KINDS."""
    kind = kind or random_kind(rng)
    if oversampling is None:
        most = int(np.clip(shape[1] // 28, 2, 10))
        oversampling = int(log_uniform(rng, 2, most + 1)) if rng.random() < _FINELY_SAMPLED else 1
    while True:
        if oversampling == 1:
            scene = _scene(rng, shape, kind, has_lenses)
        else:
            coarse = _scene(rng, (shape[0], shape[1] // oversampling + 16), kind, has_lenses)
            scene = _upsampled(coarse, oversampling)[:, 8 * oversampling :][:, : shape[1]]
        if rms(scene) > 0.05:  # else its events fell outside the window
            return _unit(scene)


def _scene(rng: Generator, shape: Shape, kind: str, has_lenses: bool) -> Array:
    peak = log_uniform(rng, 0.06, 0.22) if rng.random() < 0.8 else log_uniform(rng, 0.03, 0.3)
    if kind == "shot":
        return _unit(random_shot(rng, shape, peak))
    wavelet = random_wavelet(rng, peak)
    main = {
        "stack": _stack,
        "gather": events.random_gather,
        "lines": events.random_lines,
        "few": events.random_few_events,
        "flat": events.random_flattened,
        "coda": events.random_coda,
    }[kind](rng, shape, wavelet)
    scene = _unit(main) * (rms(main) > 1e-3)
    if has_lenses:
        scene = _with_lenses(rng, scene, wavelet)
    if rng.random() < {"few": 0.8, "flat": 0.45}.get(kind, 0.2):  # as modelling gives it
        return scene
    extras = ((0.1, _stack), (0.2, events.random_lines), (0.3, events.random_diffractions))
    for chance, make in extras:
        if rng.random() < chance:
            own = random_wavelet(rng, peak * rng.uniform(0.35, 1.2))
            extra = _unit(make(rng, shape, own if rng.random() < 0.35 else wavelet))
            scene += log_uniform(rng, 0.05, 0.7) * extra * np.sqrt(_envelope(rng, shape))
    if kind == "stack" and rng.random() < 0.25:
        scene = _with_chaotic_body(rng, scene, wavelet)
    if rng.random() < 0.45:
        scene = _roughened(rng, scene, peak)
    return _unit(scene * _envelope(rng, shape))


def _unit(data: Array) -> Array:
    return (data / (rms(data) or 1)).astype(np.float32)


def _stack(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    return np.asarray(layered_model(rng, (1, *shape), wavelet, random_geology(rng))[0])


def _with_chaotic_body(rng: Generator, scene: Array, wavelet: Wavelet) -> Array:
    """A slump, a channel fill or a karst zone: contorted layers within a sharp outline."""
    contorted = Geology(
        fold_dip=log_uniform(rng, 0.3, 1.2),
        fold_length=log_uniform(rng, 3, 12),
        faults=0,
        layer_thickness=log_uniform(rng, 2, 10),
        facies_change=rng.uniform(0.3, 1.5),
        facies_length=log_uniform(rng, 2, 8),
        roughness=log_uniform(rng, 0.5, 3),
    )
    body = layered_model(rng, (1, len(scene), scene.shape[1]), wavelet, contorted)[0]
    outline = smooth_field(rng, scene.shape, (log_uniform(rng, 20, 200), log_uniform(rng, 10, 50)))
    inside = np.clip(5 * (outline - np.quantile(outline, rng.uniform(0.65, 0.92))), 0, 1)
    return np.asarray(scene + inside * (log_uniform(rng, 0.5, 3) * body - scene))


def _with_lenses(rng: Generator, scene: Array, wavelet: Wavelet) -> Array:
    """Add weak lenses, which are strongest among the strong reflectors."""
    level = ndimage.uniform_filter(np.square(scene), (16, 48)).clip(1e-6) ** rng.uniform(0.1, 0.4)
    lenses = events.random_lenses(rng, (len(scene), scene.shape[1]), wavelet)
    return np.asarray(scene + log_uniform(rng, 0.07, 0.3) * rms(scene) * _unit(level * lenses))


def _roughened(rng: Generator, scene: Array, peak: float) -> Array:
    """Vary the reflectors' strength and phase over a few traces, as real ones vary."""
    lengths = (log_uniform(rng, 1, 6), log_uniform(rng, 0.7, 4) / peak)
    quadrature = fft.irfft(1j * fft.rfft(scene, 2 * scene.shape[1]))[:, : scene.shape[1]]
    strength, phase = (smooth_field(rng, scene.shape, lengths) for _ in range(2))
    return np.asarray(scene + log_uniform(rng, 0.03, 0.3) * (strength * scene + phase * quadrature))


def _envelope(rng: Generator, shape: Shape) -> Array:
    lengths = (log_uniform(rng, 25, 300), log_uniform(rng, 12, 100))
    decay = rng.uniform(0, 3) * (rng.random() < 0.3) * np.linspace(0, 1, shape[1])
    return np.asarray(np.exp(rng.uniform(0, 0.7) * smooth_field(rng, shape, lengths) - decay))


def _upsampled(scene: Array, factor: int) -> Array:
    return np.asarray(fft.idct(fft.dct(scene), n=scene.shape[1] * factor) * factor)
