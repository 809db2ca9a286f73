"""The variables by which a user or a batch system shares out cores and GPUs."""

import os

CORE_VARIABLES = ("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS")
GPU_VARIABLES = ("CUDA_VISIBLE_DEVICES", "CUDA_DEVICE_ORDER")


def allotment() -> dict[str, str]:
    """The variables that are set, for a flow to pass on. An empty one counts: it hides GPUs."""
    names = (*CORE_VARIABLES, *GPU_VARIABLES)
    return {name: os.environ[name] for name in names if name in os.environ}
