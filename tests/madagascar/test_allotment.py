"""A flow on plain SCons keeps to the cores and GPUs that it was given."""

from pathlib import Path

import pytest

from helpers import shell


@pytest.mark.parametrize("gpus", ["1,3", ""])
def test_a_flow_passes_the_allotment_on(gpus):
    Path("SConstruct").write_text(
        "from sfhush.madagascar.standin import Flow\nFlow('seen.txt', None, 'env')\n"
    )
    done = shell("scons -Q", CUDA_VISIBLE_DEVICES=gpus, SLURM_CPUS_PER_TASK="3")
    assert done.status == 0, done.err
    seen = set(Path("seen.txt").read_text().splitlines())
    assert {f"CUDA_VISIBLE_DEVICES={gpus}", "SLURM_CPUS_PER_TASK=3"} <= seen
