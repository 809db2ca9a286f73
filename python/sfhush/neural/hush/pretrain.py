"""Trains the shipped network on generated data. Run it again to resume.

python -m sfhush.neural.hush.pretrain hush.safetensors
"""

import argparse
import functools
import logging
from dataclasses import dataclass
from pathlib import Path

import torch

from sfhush.files import PendingFile
from sfhush.neural.hush import pretrain_local
from sfhush.neural.hush.add_back import pretrain as pretrain_add_back
from sfhush.neural.hush.batches import StoredExamples, train
from sfhush.neural.hush.network import MODEL_FORMAT, HushNet, trained_network
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Runner
from sfhush.neural.runtime.weights import SavedModel


@dataclass(frozen=True)
class Plan:
    """How long each part is trained. `local` is a model whose local stages are used as they are."""

    steps: int = pretrain_local.STEPS
    add_back_steps: int = pretrain_add_back.STEPS
    examples: int = pretrain_add_back.EXAMPLES
    seed: int = 0
    local: Path | None = None


def pretrain(path: Path, plan: Plan, backend: Backend, cores: int = 1) -> None:
    """Train the local stages and then the add-back. Checkpoints and examples go beside `path`."""
    network, seed = backend.build(HushNet, plan.seed), plan.seed
    if plan.local:
        given = SavedModel.read(plan.local, "sfhush")
        weights = trained_network(given).local_weights()
        network.load_state_dict(weights, strict=False)
        settings = {name: given.settings.get(name) for name in ("steps", "seed")}
    else:
        settings = {"steps": plan.steps, "seed": seed}
        local = pretrain_local.LocalObjective(network, backend)
        train(local, plan.steps, seed, path.with_suffix(".local.checkpoint"), settings, cores)

    def saved() -> SavedModel:
        return SavedModel("sfhush", settings, network.state_dict(), version=MODEL_FORMAT)

    runner = Runner(saved(), trained_network, backend.device, backend.bfloat16)
    examples = StoredExamples(path, plan.examples, seed)
    examples.make(functools.partial(pretrain_add_back.example_with_estimate, runner))
    settings = settings | {"add_back_steps": plan.add_back_steps, "examples": plan.examples}
    add_back = pretrain_add_back.AddBackObjective(network.add_back, backend, examples)
    train(add_back, plan.add_back_steps, seed, path.with_suffix(".checkpoint"), settings, cores)
    with PendingFile(path) as file:
        file.write(saved().to_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=Plan.steps, help="of the local stages")
    parser.add_argument("--local", type=Path, help="take the local stages from this model instead")
    parser.add_argument("--add-back-steps", type=int, default=Plan.add_back_steps)
    parser.add_argument("--examples", type=int, default=Plan.examples, help="for the add-back")
    parser.add_argument("--seed", type=int, default=Plan.seed)
    parser.add_argument("--device", default="auto")
    parser.add_argument("--threads", type=int, help="cores to use; all by default")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    plan = Plan(args.steps, args.add_back_steps, args.examples, args.seed, args.local)
    pretrain(
        args.output, plan, Backend.choose(args.device), args.threads or torch.get_num_threads()
    )


if __name__ == "__main__":
    main()
