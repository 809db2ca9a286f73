"""Random-noise attenuation for seismic data, with no clean labels.

Each function takes an array with time on its last axis and returns one of the same shape.
The names below are the whole public interface; they are imported when first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sfhush.version import __version__ as __version__

if TYPE_CHECKING:
    from sfhush.errors import HushError
    from sfhush.formats.objects.array_source import read
    from sfhush.functions.denoisers import ddtf, denoise, dip, emd, fx, gan, mssa, sim, tae, wavelet
    from sfhush.functions.like import like
    from sfhush.functions.scores import leakage, local_similarity, psnr, snr, ssim
    from sfhush.functions.training import train_gan

_DENOISERS = ("denoise", "dip", "tae", "sim", "gan", "fx", "mssa", "ddtf", "wavelet", "emd")
_MODULES = {
    "HushError": "errors",
    "read": "formats.objects.array_source",
    "like": "functions.like",
    "train_gan": "functions.training",
    **dict.fromkeys(_DENOISERS, "functions.denoisers"),
    **dict.fromkeys(("snr", "psnr", "ssim", "leakage", "local_similarity"), "functions.scores"),
}
__all__ = [
    "HushError", "ddtf", "denoise", "dip", "emd", "fx", "gan", "leakage", "like",
    "local_similarity", "mssa", "psnr", "read", "sim", "snr", "ssim", "tae", "train_gan", "wavelet",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sfhush' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sfhush.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
