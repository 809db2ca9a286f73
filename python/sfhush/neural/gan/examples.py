"""Clean examples for a user who has none."""

from collections.abc import Sequence

import numpy as np

from sfhush.arrays import Array
from sfhush.method import Panel
from sfhush.noise.measure import background_noise
from sfhush.noise.shrink import shrink
from sfhush.synthetic.structure import Geology, layered_model

_MODELS, _SHAPE = 200, (1, 128, 128)


def generated_like(noisy: Sequence[Panel], seed: int) -> list[Panel]:
    """Folded and faulted sections with the spectrum of the signal in the noisy panels."""
    frequency = np.linspace(0, 0.5, 33)
    power = np.full(len(frequency), 1e-12)
    for panel in noisy[:: 1 + len(noisy) // 16]:
        signal = shrink(panel.data, background_noise(panel.data, panel.live), (32, 32))
        spectrum = np.mean(abs(np.fft.rfft(signal)) ** 2, axis=0)
        bands = np.rint(np.fft.rfftfreq(signal.shape[1]) * 64).astype(int)
        power += np.bincount(bands, spectrum, 33) / np.bincount(bands, None, 33).clip(1)

    def wavelet(f: Array) -> Array:
        # Thin layers make the reflectivity blue; this undoes that.
        return np.asarray(
            np.sqrt(np.interp(f, frequency, power) / power.max()) * np.hypot(1, 0.05 / (f + 0.01))
        )

    rng = np.random.default_rng(seed)
    models = (
        layered_model(rng, _SHAPE, wavelet, Geology(fold_dip=rng.uniform(0.03, 0.4), faults=k % 4))[
            0
        ]
        for k in range(_MODELS)
    )
    return [Panel(model, np.ones(model.shape, bool)) for model in models]
