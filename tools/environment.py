"""Makes .venv and installs sfhush in it, unless that is done already. `make setup` runs this.

Any Python 3 must be able to run it as far as the check of its version. Arguments, if there are
any, tell pip which torch to install.
"""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
READY = VENV / ".ready"  # holds what the environment was made from
TORCH = "torch==2.13.0"  # a release whose CPU build some package sources offer
DESCRIBE = "import os, pip, sys; print(os.path.realpath(sys.base_prefix), sys.version_info[:2])"
CUDA_NOTICE = """\
No NVIDIA GPU was found, but pip's package source has no CPU build of torch. Its ordinary
build for Linux brings CUDA's libraries: several gigabytes that this machine cannot use.
Installing that now. To avoid it, press Ctrl-C and give the CPU index from PyTorch's
installation page:
    make setup TORCH="torch --index-url <PyTorch's CPU index>"
"""


def check_version(project):
    needed = re.search(r'requires-python = ">=([\d.]+)"', project).group(1)
    if sys.version_info[:2] < tuple(map(int, needed.split("."))):
        found = ".".join(map(str, sys.version_info[:2]))
        words = ("sfhush needs Python", needed, "or later, and", sys.executable, "is", found + ".")
        sys.exit(" ".join(words) + "\nName a newer one: make demo PYTHON=python" + needed)


def output_of(*command):
    """None if it fails, or cannot be started."""
    try:
        return subprocess.check_output(list(map(str, command)), stderr=subprocess.DEVNULL).decode()
    except (OSError, subprocess.CalledProcessError):
        return None


def install(*arguments):
    return subprocess.call([str(PYTHON), "-m", "pip", "install", *arguments], cwd=ROOT) == 0


def install_torch():
    # Only on Linux does torch's ordinary build bring CUDA.
    if sys.platform == "linux" and not output_of("nvidia-smi", "-L"):
        print("Installing the CPU build of torch, if there is one.", flush=True)
        if output_of(PYTHON, "-m", "pip", "install", TORCH + "+cpu") is not None:
            return True
        print(CUDA_NOTICE, flush=True)
    return install(TORCH) or install("torch")


def main(torch):
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    check_version(project)
    interpreter = " ".join([os.path.realpath(sys.base_prefix), str(sys.version_info[:2])])
    wanted = [interpreter, str(ROOT), hashlib.sha256(project.encode()).hexdigest()]
    made = READY.read_text(encoding="utf-8").splitlines() if READY.exists() else []
    if made == wanted and PYTHON.exists() and not torch:
        return
    READY.unlink(missing_ok=True)
    has_moved = made[1:2] not in ([], [str(ROOT)])  # its programs hold their own paths
    if has_moved or (output_of(PYTHON, "-c", DESCRIBE) or "").strip() != interpreter:
        print("Making .venv with", sys.executable, flush=True)
        base = getattr(sys, "_base_executable", sys.executable)  # not the one about to be cleared
        if subprocess.call([base, "-m", "venv", "--clear", str(VENV)]):
            sys.exit(
                "Could not make .venv. On Debian and Ubuntu that needs the package python3-venv."
            )
    has_torch = output_of(PYTHON, "-m", "pip", "show", "torch") is not None
    if not (install(*torch) if torch else has_torch or install_torch()):
        sys.exit("Could not install torch.")
    print("Installing sfhush and the tools to test it.", flush=True)
    if not install("-q", "-e", ".[dev]"):
        sys.exit("Could not install sfhush.")
    READY.write_text("\n".join(wanted), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
