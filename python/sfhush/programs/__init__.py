"""The programs. Each is declared once, in a module that is imported only when it runs."""

import dataclasses
import importlib
from typing import TYPE_CHECKING

from sfhush.programs.examples import EXAMPLES

if TYPE_CHECKING:
    from sfhush.cli.program import Program

# The settings class of each denoiser.
DENOISERS = {
    "sfhush": "neural.hush.method.Hush",
    "sfhushdip": "neural.dip.method.Dip",
    "sfhushtae": "neural.tae.method.Tae",
    "sfhushsim": "neural.sim.method.Sim",
    "sfhushgan": "neural.gan.method.Gan",
    "sfhushfx": "classical.fx.FxDecon",
    "sfhushmssa": "classical.mssa.Mssa",
    "sfhushddtf": "classical.ddtf.Ddtf",
    "sfhushwavelet": "classical.wavelet.WaveletShrinkage",
    "sfhushemd": "classical.emd.Emd",
}
_TOOLS = "gantrain qc score locsim spec plot nmo synth noise convert window draw link"
NAMES = (*DENOISERS, *(f"sfhush{tool}" for tool in _TOOLS.split()))


def load(name: str) -> "Program":
    return dataclasses.replace(_declared(name), examples=EXAMPLES.get(name, {}))


def _declared(name: str) -> "Program":
    if name not in DENOISERS:
        tool = importlib.import_module(f"{__name__}.{name.removeprefix('sfhush')}")
        return tool.PROGRAM
    from sfhush.programs.denoiser import denoiser

    module, _, method = DENOISERS[name].rpartition(".")
    return denoiser(name, getattr(importlib.import_module(f"sfhush.{module}"), method))
