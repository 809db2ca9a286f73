import os
import select
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, shell
from sfhush.workers import cores, forks
from sfhush.workers.execution import Execution


@pytest.fixture
def large_machine(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(cores, "cgroup_quotas", lambda root: [])
    monkeypatch.setattr(os, "environ", {})


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, 64),
        ({"SLURM_CPUS_PER_TASK": "4"}, 4),
        ({"SLURM_CPUS_PER_TASK": "4", "OMP_NUM_THREADS": "64"}, 4),  # as in a Madagascar flow
        ({"OMP_NUM_THREADS": " 3,2"}, 3),
        ({"OMP_NUM_THREADS": "100"}, 64),
        ({"OMP_NUM_THREADS": "0", "SLURM_CPUS_PER_TASK": ""}, 64),
        ({"OMP_NUM_THREADS": "many"}, 64),
    ],
)
def test_the_least_limit_holds_unless_threads_is_given(large_machine, variables, expected):
    os.environ.update(variables)
    assert Execution().core_count() == expected
    assert Execution(threads=7).core_count() == 7


def test_a_quota_limits_torch_too_and_the_users_way_of_waiting_stays(large_machine, monkeypatch):
    monkeypatch.setattr(cores, "cgroup_quotas", lambda root: [8, 2])
    os.environ["OMP_WAIT_POLICY"] = "active"
    cores.configure_threads()
    assert os.environ["OMP_NUM_THREADS"] == "2"
    assert "GOMP_SPINCOUNT" not in os.environ


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, [2]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "400000 100000"}, [1, 4]),
        ("0::/a", {"other/cpu.max": "100000 100000"}, []),
        (
            "5:cpuset:/\n4:cpu,cpuacct:/docker/1f\n0::/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "300000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            [3],
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, []),
        (None, {}, []),
    ],
)
def test_quotas_of_control_groups(groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    assert sorted(cores.cgroup_quotas(Path())) == expected


def test_a_program_starts_no_more_threads_than_it_has_cores():
    script = (
        "import os; os.sched_getaffinity = lambda _: range(64); "
        "from sfhush.workers.cores import configure_threads; configure_threads(); "
        "import torch; print(torch.get_num_threads())"
    )
    done = shell(f"unset OMP_NUM_THREADS; python -c '{script}'", SLURM_CPUS_PER_TASK="1")
    assert done.out == b"1\n", done.err


def test_workers_and_networks_need_no_posix_call(monkeypatch):
    gathers = noisy(np.stack([events(16, 48)] * 3))
    runs = [
        lambda workers: sfhush.fx(gathers, workers=workers),
        lambda workers: sfhush.denoise(gathers, adapt=0, workers=workers),
    ]
    expected = [run(1) for run in runs]
    posix = {
        os: "fork memfd_create sched_getaffinity WNOHANG",
        select: "poll",
        signal: "SIGCHLD SIGKILL pthread_sigmask",
    }
    for module, names in posix.items():
        for name in names.split():
            monkeypatch.delattr(module, name, raising=False)
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.delenv("OMP_NUM_THREADS")
    np.testing.assert_array_equal([run(2) for run in runs], expected)
    monkeypatch.delitem(sys.modules, "torch")  # which alone rules out a fork
    monkeypatch.setattr(os, "listdir", lambda path: ["one thread"])
    assert not forks.can_fork()
