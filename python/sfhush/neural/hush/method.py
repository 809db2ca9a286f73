"""The settings of sfhush."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sfhush.method import Fitted, OffersCubes, OffersLosses, OffersModel, Panel
from sfhush.neural.method import Computing
from sfhush.report import log
from sfhush.settings import param

if TYPE_CHECKING:
    from sfhush.neural.runtime.inference import Runner
    from sfhush.neural.runtime.weights import SavedModel

SHIPPED = Path(__file__).with_name("weights.safetensors")
_MOST_STEPS, _FEWEST_STEPS, _SAMPLES_PER_STEP = 120, 16, 1000


@dataclass(frozen=True, kw_only=True)
class Hush(Computing, OffersCubes, OffersModel, OffersLosses):
    """Remove random noise, with no parameter to tune.

    It measures the noise's spectrum and its level by trace and time, tells a small pretrained
    network, and adapts that network to the data. Spikes and bursts on single traces go too.
    Noise that is coherent from trace to trace is taken for signal, and stays.
    """

    needs_gaps_filled = False

    adapt: int | None = param(
        None,
        f"steps of adaptation; by default up to {_MOST_STEPS} by size, or 0 with model=",
        low=0,
    )
    sigma: float | None = param(
        None, "RMS of the noise, in the data's units; measured by default", low=0
    )
    strength: float = param(1.0, "share of the estimated noise to remove", low=0, high=1)
    passes: int | None = param(
        None,
        "mirrored copies to average; 4 by default, or 1 with no adaptation",
        choices=(1, 2, 4, 8),
    )
    model: str | None = param(
        None, "an adapted model from save=, instead of the shipped one", file="in"
    )
    save: str | None = param(None, "keep the adapted model in this file", file="out")

    @property
    def smallest(self) -> tuple[int, int]:
        return 6, 8

    @property
    def learns(self) -> bool:
        return (self.model is None if self.adapt is None else self.adapt > 0) and self.sigma != 0

    def _steps(self, samples: int) -> int:
        """With too few samples for its steps, the network would learn their noise by heart."""
        steps = min(_MOST_STEPS, samples // _SAMPLES_PER_STEP)
        return self.adapt or (steps if steps >= _FEWEST_STEPS else 0)

    def fit(self, examples: Sequence[Panel], cores: int) -> Fitted:
        from sfhush.neural.hush import adapt, denoiser
        from sfhush.neural.hush.network import trained_network
        from sfhush.neural.runtime.weights import SavedModel

        saved, curve = SavedModel.read(self.model or SHIPPED, "sfhush"), None
        with self.backend(cores) as backend:
            log.info(
                "running on %s in %s", backend.device, "bfloat16" if backend.bfloat16 else "float32"
            )
            if examples:
                network = backend.build(lambda: trained_network(saved), self.seed)
                first = denoiser.Denoiser(self._runner(saved), 1, self.sigma, 1)
                sections = [
                    first.measured(data, live, self.sigma and self.sigma / panel.scale)
                    for panel in examples
                    for data, live in (panel.recorded or panel).sections(most=8)
                ]
                steps = self._steps(sum(int((s.noise.level > 0).sum()) for s in sections))
                log.info("adapting for %d steps on %d sections", steps, len(sections))
                curve = adapt.adapt(network, sections, steps, self.seed, backend)
                saved = SavedModel(
                    "sfhush", saved.settings | {"adapted": True}, network.cpu().state_dict()
                )
        passes = self.passes or (4 if saved.settings.get("adapted") else 1)
        apply = denoiser.Denoiser(self._runner(saved), passes, self.sigma, self.strength)
        return Fitted(apply, saved.to_bytes(), curve)

    def _runner(self, saved: "SavedModel") -> "Runner":
        from sfhush.neural.hush.network import trained_network
        from sfhush.neural.runtime.inference import Runner

        return Runner(saved, trained_network, self.device, self.bf16)
