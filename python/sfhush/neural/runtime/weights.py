"""Saved models: safetensors files that carry their kind, settings and format version."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import safetensors.torch
import torch
from safetensors import SafetensorError, safe_open
from torch import Tensor, nn

from sfhush.errors import HushError
from sfhush.files import FilePath

_NEWEST_FORMATS = {"sfhush": 3}  # that can be read; for every other kind it is 1
_KEY = "sfhush"
_TYPES = (
    torch.float16,
    torch.bfloat16,
    torch.float32,
    torch.float64,
    torch.int32,
    torch.int64,
    torch.uint8,
)
_UNSAVED = "the model"
M = TypeVar("M", bound=nn.Module)


@dataclass(frozen=True)
class SavedModel:
    """A network's settings and weights.

    `kind` is the program that uses it; `version` is the oldest format that can hold it.
    """

    kind: str
    settings: dict[str, Any]
    tensors: Mapping[str, Tensor]
    origin: str = _UNSAVED
    version: int = 1

    def __post_init__(self) -> None:
        # On the CPU they can be saved by any thread, and sent to a machine with no GPU.
        on_cpu = {name: value.detach().cpu() for name, value in self.tensors.items()}
        object.__setattr__(self, "tensors", on_cpu)

    def to_bytes(self) -> bytes:
        about = {"format": self.version, "kind": self.kind, "settings": self.settings}
        tensors = {
            name: value.clone(memory_format=torch.contiguous_format)
            for name, value in self.tensors.items()
        }
        return safetensors.torch.save(tensors, {_KEY: json.dumps(about, sort_keys=True)})

    @classmethod
    def read(cls, path: FilePath, kind: str) -> "SavedModel":
        if not Path(path).is_file():
            raise HushError(f"cannot read the model {path}: no such file")
        try:
            with safe_open(path, "pt") as file:
                text = (file.metadata() or {}).get(_KEY, "")
                tensors = {name: file.get_tensor(name).clone() for name in file.keys()}  # noqa: SIM118
        except SafetensorError as error:
            raise HushError(f"{path} is truncated or is not a safetensors file ({error})") from None
        try:
            about = json.loads(text)
            version, found, settings = int(about["format"]), about["kind"], dict(about["settings"])
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            raise HushError(f"{path} was not made by sfhush: it has no sfhush settings") from None
        if version > _NEWEST_FORMATS.get(str(found), 1):
            raise HushError(f"{path} has model format {version}, which needs a newer sfhush")
        if found != kind:
            raise HushError(f"{path} is a model for {found}, not for {kind}")
        if any(value.dtype not in _TYPES for value in tensors.values()):
            raise HushError(f"{path} is damaged: it holds numbers of a type that no model has")
        if not all(value.isfinite().all() for value in tensors.values()):
            raise HushError(f"{path} is damaged: it holds NaN or Inf")
        return cls(kind, settings, tensors, str(path), version)

    def setting(self, name: str, allowed: range | tuple[Any, ...]) -> Any:
        value = self.settings.get(name)
        if type(value) is not type(allowed[0]) or value not in allowed:
            raise HushError(f"{self.origin} is damaged: its setting {name} is {value!r:.60}")
        return value

    def built(self, make: Callable[[], M], prefix: str = "") -> M:
        """Make a network and fill it, once its shapes are seen to be those of the weights."""
        if self._has_weights:
            with torch.device("meta"):  # which allocates nothing, whatever the settings claim
                self._weights_for(make(), prefix)
        return self.filled(make(), prefix)

    def filled(self, network: M, prefix: str = "") -> M:
        """Give the network these weights. A model that is only settings leaves it as it is."""
        if self._has_weights:
            network.load_state_dict(self._weights_for(network, prefix))
        return network

    @property
    def _has_weights(self) -> bool:
        return bool(self.tensors) or self.origin != _UNSAVED

    def _weights_for(self, network: nn.Module, prefix: str) -> dict[str, Tensor]:
        own = {k.removeprefix(prefix): v for k, v in self.tensors.items() if k.startswith(prefix)}
        wanted = {name: value.shape for name, value in network.state_dict().items()}
        if {name: value.shape for name, value in own.items()} != wanted:
            raise HushError(f"{self.origin} is damaged: its weights do not fit its settings")
        return own
