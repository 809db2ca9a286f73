"""Random-noise attenuation for seismic data, with no clean labels.

Each function takes an array with time on its last axis and returns one of the same shape.
The names below are the whole public interface; they are imported when first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from sfhush.classical.ddtf import ddtf
    from sfhush.classical.emd import emd
    from sfhush.classical.fx import fx
    from sfhush.classical.mssa import mssa
    from sfhush.classical.wavelet import wavelet
    from sfhush.errors import HushError
    from sfhush.formats.array_source import read
    from sfhush.neural.dip.method import dip
    from sfhush.neural.gan.function import train_gan
    from sfhush.neural.gan.method import gan
    from sfhush.neural.hush.method import denoise
    from sfhush.neural.sim.method import sim
    from sfhush.neural.tae.method import tae
    from sfhush.quality.functions import leakage, local_similarity, psnr, snr, ssim

_MODULES = {
    "HushError": "errors",
    "read": "formats.array_source",
    "denoise": "neural.hush.method",
    "train_gan": "neural.gan.function",
    **{name: f"neural.{name}.method" for name in ("dip", "tae", "sim", "gan")},
    **{name: f"classical.{name}" for name in ("fx", "mssa", "ddtf", "wavelet", "emd")},
    **dict.fromkeys(("snr", "psnr", "ssim", "leakage", "local_similarity"), "quality.functions"),
}
__all__ = [
    "HushError", "ddtf", "denoise", "dip", "emd", "fx", "gan", "leakage", "local_similarity",
    "mssa", "psnr", "read", "sim", "snr", "ssim", "tae", "train_gan", "wavelet",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sfhush' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sfhush.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
