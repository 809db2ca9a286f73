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
SHIPPED_FOR_CUBES = SHIPPED.parent / "cube" / "weights.safetensors"
_PASSES = (1, 2, 4, 8)
_USUAL_PASSES = 2
_PASSES_OF_ADAPTED_FORMAT_1 = 4
_MOST_LINES = 8  # of each example cube


@dataclass(frozen=True, kw_only=True)
class Hush(Computing, OffersCubes, OffersModel, OffersLosses):
    """Remove random noise, with no parameter to tune.

    A pretrained network finds the noise and takes it out: noise that is independent between traces
    or smeared across them, stripes, hum, swell, spikes and bursts. Ground roll and multiples stay.
    """

    needs_gaps_filled = False

    adapt: int | None = param(None, "steps of adaptation to the data; none by default", low=0)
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
        f"mirrored and shifted copies to average; {_USUAL_PASSES} by default, and 1 is the fastest",
        choices=_PASSES,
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
        from sfhush.neural.hush.network import migrated
        from sfhush.neural.runtime.weights import SavedModel

        saved, curve = migrated(SavedModel.read(self.model or SHIPPED, "sfhush")), None
        if saved.version == 1 and self.strength > 1:
            raise HushError(f"{self.model} has model format 1, which needs strength=1 or less")
        with self.backend(cores) as backend:
            precision = "bfloat16" if backend.bfloat16 else "float32"
            log.info("running on %s in %s", backend.device, precision)
            if examples:
                log.info("adapting for %d steps", self.adapt)
                saved, curve = self._adapted(saved, examples, backend)
        denoiser = self._denoiser(saved, self.passes or self._usual_passes(saved))
        return Fitted(denoiser, saved.to_bytes(), curve, is_limited=saved.version > 1)

    def _usual_passes(self, saved: "SavedModel") -> int:
        """The number of passes where none is given.

        A model of an older format gets the passes that it had, and adapt=0 always meant one.
        """
        is_adapted = saved.settings.get("adapted")
        if saved.version == 1:
            return _PASSES_OF_ADAPTED_FORMAT_1 if is_adapted else 1
        if self.adapt == 0 and not is_adapted:
            return 1
        if "passes" in saved.settings:
            return int(saved.setting("passes", _PASSES))
        return _USUAL_PASSES

    def _denoiser(self, saved: "SavedModel", passes: int) -> Callable[[Panel], Array]:
        if saved.version == 1:
            from sfhush.neural.hush.format1 import denoiser as format1

            return format1.Denoiser(self._runner(saved), passes, self.sigma, self.strength)
        from sfhush.neural.hush.denoiser import Denoiser

        is_verbose = log.isEnabledFor(logging.INFO)
        controls = self.sigma, self.strength, self.correlated
        return Denoiser(self._runner(saved), self._cube_runner(), passes, *controls, is_verbose)

    def _adapted(
        self, saved: "SavedModel", examples: Sequence[Panel], backend: "Backend"
    ) -> tuple["SavedModel", Array]:
        from sfhush.neural.hush.adapt import adapted
        from sfhush.neural.hush.format1.adapt import adapted as format1_adapted

        sections = [
            Panel(data, live, panel.scale, is_prestack=panel.is_prestack)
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

    def _cube_runner(self) -> "Runner | None":
        if self.dim == 2:
            return None
        from sfhush.neural.hush.cube.network import KIND, trained_cube_network
        from sfhush.neural.runtime.inference import Runner
        from sfhush.neural.runtime.weights import SavedModel

        saved = SavedModel.read(SHIPPED_FOR_CUBES, KIND)
        return Runner(saved, trained_cube_network, self.device, self.bf16)
