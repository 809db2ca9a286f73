"""Random-noise attenuation for seismic data, with no clean labels.

Each function takes an array with time on its last axis and returns one of the same shape.
The names in `__all__` are the whole public interface; they are imported when first used.
"""

import importlib
from typing import Any

from sfhush.version import __version__ as __version__

# Editors and type checkers read __init__.pyi, which tools/generate.py makes from this table.
_DENOISERS = ("denoise", "dip", "tae", "sim", "gan", "fx", "mssa", "ddtf", "wavelet", "emd")
_MODULES = {
    "HushError": "errors",
    "read": "formats.objects.array_source",
    "read_key": "functions.headers",
    "like": "functions.like",
    **dict.fromkeys(_DENOISERS, "functions.denoisers"),
    "train_gan": "functions.training",
    **dict.fromkeys(("snr", "psnr", "ssim", "leakage", "local_similarity"), "functions.scores"),
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sfhush' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sfhush.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
