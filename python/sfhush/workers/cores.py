"""How many cores a run may use, and how its threads wait."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# By these a user or a batch system shares out cores and GPUs.
CORE_VARIABLES = ("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS")
GPU_VARIABLES = ("CUDA_VISIBLE_DEVICES", "CUDA_DEVICE_ORDER")

# Turns of the loop in which an idle OpenMP thread waits before it sleeps: about as long as waking
# it takes. Any more is taken from whatever else wants the core.
_SPINS = 300


def usable_cores() -> int:
    """Count the cores: the least that the machine, container, batch system and user allow."""
    if hasattr(os, "sched_getaffinity"):
        visible = len(os.sched_getaffinity(0))
    else:
        visible = os.cpu_count() or 1
    return min([visible, *_limits_of_environment(), *cgroup_quotas(Path("/"))])


def allotment() -> dict[str, str]:
    """The variables that are set, for a flow to pass on. An empty one counts: it hides GPUs."""
    names = (*CORE_VARIABLES, *GPU_VARIABLES)
    return {name: os.environ[name] for name in names if name in os.environ}


def configure_threads() -> None:
    """Set the libraries' threads for a process of our own, before they are imported."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each worker has one core
    os.environ["OMP_NUM_THREADS"] = str(usable_cores())
    if "OMP_WAIT_POLICY" not in os.environ:
        os.environ.setdefault("GOMP_SPINCOUNT", str(_SPINS))  # GNU's OpenMP, on Linux
        os.environ.setdefault("KMP_BLOCKTIME", "0")  # LLVM's and Intel's, elsewhere


def _limits_of_environment() -> Iterator[int]:
    for name in CORE_VARIABLES:
        count = os.environ.get(name, "").partition(",")[0].strip()  # OpenMP allows a list
        if count.isdecimal() and int(count):
            yield int(count)


def cgroup_quotas(root: Path) -> Iterator[int]:
    """The quotas, in whole cores, of this process's control group and each that holds it."""
    for folder in _cgroup_folders(root):
        # Version 2 has both numbers in one file. No limit is "max" there, and -1 in version 1.
        words = _text(folder / "cpu.max").split() or [
            _text(folder / f"cpu.cfs_{name}_us").strip() for name in ("quota", "period")
        ]
        if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
            yield math.ceil(int(words[0]) / int(words[1]))


def _cgroup_folders(root: Path) -> Iterator[Path]:
    """The group's folders. The top always counts: a container's own is often mounted there."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = PurePosixPath(path.lstrip("/"))
        for mount in {controllers, "cpu"} if controllers else {""}:
            for level in (group, *group.parents):
                yield root / "sys/fs/cgroup" / mount / level


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
