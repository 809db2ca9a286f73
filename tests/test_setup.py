"""`make setup`, with pip and venv replaced by a record of what they were asked."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import ROOT, shell


@pytest.fixture(autouse=True)
def checkout():
    Path("tools").mkdir()
    for name in ("Makefile", "pyproject.toml", "tools/environment.py"):
        shutil.copy(ROOT / name, name)


class Machine:
    """`events` holds the commands that change something, and the notice about CUDA."""

    def __init__(self, monkeypatch):
        spec = importlib.util.spec_from_file_location("environment", "tools/environment.py")
        self.tool = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.tool)
        self.events, self.interpreter, self.has_torch = [], None, False
        self.has_gpu, self.refused = False, ()
        monkeypatch.setattr(sys, "platform", "linux")
        monkeypatch.setattr(subprocess, "call", lambda command, **_: int(self.run(command) is None))
        monkeypatch.setattr(self.tool, "output_of", lambda *command: self.run(command))
        monkeypatch.setattr(self.tool, "print", self.say, raising=False)

    def say(self, text, *_, **__):
        self.events += ["notice"] * ("gigabytes" in text)

    def run(self, command):
        if command[0] == "nvidia-smi":
            return "GPU 0" if self.has_gpu else None
        if "-c" in command:
            return self.interpreter
        if "show" in command:
            return "" if self.has_torch else None
        if "venv" in command:
            assert "--clear" in command
            self.tool.PYTHON.parent.mkdir(parents=True, exist_ok=True)
            self.tool.PYTHON.touch()
            self.interpreter, self.has_torch = (
                f"{Path(sys.base_prefix).resolve()} {sys.version_info[:2]}",
                False,
            )
            self.events.append("venv")
        elif command[-1] in self.refused:
            return None
        else:
            self.has_torch = True
            self.events.append(command[-1].replace(self.tool.TORCH, "torch"))
        return ""

    def set_up(self, *torch):
        self.events.clear()
        self.tool.main(list(torch))
        return self.events


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


@pytest.mark.skipif(not shutil.which("make"), reason="no make")
def test_an_old_python_is_refused_before_anything_is_installed():
    project = Path("pyproject.toml")
    project.write_text(project.read_text().replace('python = ">=3.', 'python = ">=9.'))
    done = shell(f"make demo PYTHON={sys.executable}")
    assert done.status
    assert "needs Python 9." in done.err
    assert "PYTHON=" in done.err
    assert not Path(".venv").exists()


def test_it_is_done_once_and_again_for_another_python(machine, monkeypatch):
    assert machine.set_up() == ["venv", "torch+cpu", ".[dev]"]
    assert machine.set_up() == []
    Path("pyproject.toml").write_text(Path("pyproject.toml").read_text() + "\n")
    assert machine.set_up() == [".[dev]"]
    monkeypatch.setattr(sys, "base_prefix", "/another")
    assert machine.set_up() == ["venv", "torch+cpu", ".[dev]"]


def test_a_failed_installation_is_taken_up_again(machine):
    machine.refused = (".[dev]",)
    with pytest.raises(SystemExit, match="Could not install"):
        machine.set_up()
    machine.refused = ()
    assert machine.set_up() == [".[dev]"]


def test_cuda_is_announced_before_it_is_fetched(machine):
    machine.refused = (f"{machine.tool.TORCH}+cpu",)
    assert machine.set_up() == ["venv", "notice", "torch", ".[dev]"]


def test_a_gpu_or_the_user_chooses_the_build(machine):
    machine.has_gpu = True
    assert machine.set_up() == ["venv", "torch", ".[dev]"]
    assert machine.set_up("torch==2.5") == ["torch==2.5", ".[dev]"]
