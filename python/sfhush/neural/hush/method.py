"""The settings of sfhush."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.method import Fitted, OffersCubes, OffersLosses, OffersModel, Panel
from sfhush.neural.method import Computing
from sfhush.report import log
from sfhush.settings import param

if TYPE_CHECKING:
    from sfhush.neural.runtime.device import Backend
    from sfhush.neural.runtime.inference import Runner
    from sfhush.neural.runtime.weights import SavedModel

SHIPPED = Path(__file__).with_name("weights.safetensors")
_USUAL_PASSES = 4
_MOST_LINES = 8  # of each example cube


@dataclass(frozen=True, kw_only=True)
class Hush(Computing, OffersCubes, OffersModel, OffersLosses):
    """Remove random noise, with no parameter to tune.

    A pretrained network finds the noise and takes it out: noise that is independent between traces
    or smeared across them, stripes, hum, swell, spikes and bursts. Ground roll and multiples stay.
    """

    needs_gaps_filled = False

    adapt: int | None = param(
        None, "steps of adaptation to the data; none by default, and 0 also makes one pass", low=0
    )
    correlated: bool = param(True, "also remove noise that neighbouring traces share")
    sigma: float | None = param(
        None, "RMS of the noise, in the data's units; found by default", low=0
    )
    strength: float = param(
        1.0,
        "under 1, the share of the noise to remove; over 1, how many times its RMS to assume",
        low=0,
        high=2,
    )
    passes: int | None = param(
        None,
        f"mirrored and shifted copies to average; {_USUAL_PASSES} by default, or 1 with adapt=0",
        choices=(1, 2, 4, 8),
    )
    model: str | None = param(
        None, "an adapted model from save=, instead of the shipped one", file="in"
    )
    save: str | None = param(None, "keep the model, as adapted, in this file", file="out")

    @property
    def smallest(self) -> tuple[int, int]:
        return 6, 8

    @property
    def learns(self) -> bool:
        return bool(self.adapt) and self.sigma != 0

    def fit(self, examples: Sequence[Panel], cores: int) -> Fitted:
        from sfhush.neural.runtime.weights import SavedModel

        saved, curve = SavedModel.read(self.model or SHIPPED, "sfhush"), None
        if saved.version == 1 and self.strength > 1:
            raise HushError(f"{self.model} has model format 1, which needs strength=1 or less")
        with self.backend(cores) as backend:
            precision = "bfloat16" if backend.bfloat16 else "float32"
            log.info("running on %s in %s", backend.device, precision)
            if examples:
                log.info("adapting for %d steps", self.adapt)
                saved, curve = self._adapted(saved, examples, backend)
        return Fitted(self._denoiser(saved, self._passes(saved)), saved.to_bytes(), curve)

    def _passes(self, saved: "SavedModel") -> int:
        is_quick = self.adapt == 0 or saved.version == 1
        usual = 1 if is_quick and not saved.settings.get("adapted") else _USUAL_PASSES
        return self.passes or usual

    def _denoiser(self, saved: "SavedModel", passes: int) -> Callable[[Panel], Array]:
        if saved.version == 1:
            from sfhush.neural.hush.format1 import denoiser as format1

            return format1.Denoiser(self._runner(saved), passes, self.sigma, self.strength)
        from sfhush.neural.hush.denoiser import Denoiser

        is_verbose = log.isEnabledFor(logging.INFO)
        controls = self.sigma, self.strength, self.correlated
        return Denoiser(self._runner(saved), passes, *controls, is_verbose)

    def _adapted(
        self, saved: "SavedModel", examples: Sequence[Panel], backend: "Backend"
    ) -> tuple["SavedModel", Array]:
        from sfhush.neural.hush.adapt import adapted
        from sfhush.neural.hush.format1.adapt import adapted as format1_adapted

        sections = [
            Panel(data, live, panel.scale)
            for panel in examples
            for data, live in (panel.recorded or panel).sections(_MOST_LINES)
        ]
        runner, steps = self._runner(saved), self.adapt or 0
        if saved.version == 1:
            network, curve = format1_adapted(
                runner, sections, self.sigma, steps, self.seed, backend
            )
        else:
            network, curve = adapted(runner, sections, steps, self.seed, backend)
        settings = saved.settings | {"adapted": True}
        return replace(saved, settings=settings, tensors=network.state_dict()), curve

    def _runner(self, saved: "SavedModel") -> "Runner":
        from sfhush.neural.hush import network
        from sfhush.neural.hush.format1 import network as format1
        from sfhush.neural.runtime.inference import Runner

        build = (format1 if saved.version == 1 else network).trained_network
        return Runner(saved, build, self.device, self.bf16)
