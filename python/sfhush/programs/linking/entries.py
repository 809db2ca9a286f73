"""The programs as Madagascar's documentation wants them, and where their launchers are."""

import shutil
import sys
import sysconfig
from pathlib import Path

from sfhush.cli.selfdoc import comments_with_examples, default_text, range_text, type_name
from sfhush.errors import HushError
from sfhush.programs import NAMES, load
from sfhush.version import __version__
from sfhush.workers.cores import GPU_VARIABLES

_REGISTER = """
for name, description, usage, comments, parameters in PROGRAMS:
    entry = rsf.doc.rsfprog(name, "user/hush/M" + name[2:] + ".py", description)
    for key, *fields in parameters:
        entry.par(key, rsf.doc.rsfpar(*fields))
    entry.synopsis(usage, comments)
    entry.version(VERSION)
    rsf.doc.progs[name] = entry

# Flows drop variables that Madagascar does not know, and a network would take any GPU.
if "SCons.Defaults" in sys.modules:
    passed = sys.modules["SCons.Defaults"].ConstructionEnvironment.setdefault("ENV", {})
    passed.update({name: os.environ[name] for name in GPU_VARIABLES if name in os.environ})
"""


def doc_module() -> str:
    """Python source that adds our entries to rsf.doc.progs, and needs nothing of sfhush."""
    programs = [
        (
            program.name,
            program.description,
            program.usage,
            comments_with_examples(program),
            [
                (
                    p.key,
                    type_name(p),
                    default_text(p),
                    range_text(p) and f"[{range_text(p)}]",
                    p.rule.help,
                )
                for p in program.parameters()
            ],
        )
        for program in map(load, NAMES)
    ]
    head = "# Written by sfhushlink.\nimport os\nimport sys\n\nimport rsf.doc\n\n"
    head += f"GPU_VARIABLES = {GPU_VARIABLES!r}\n"
    return f"{head}VERSION = {__version__!r}\nPROGRAMS = {programs!a}\n{_REGISTER}"


def launcher(name: str) -> Path:
    """The program that was installed with this package."""
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    folders = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
    for folder in (*folders, str(Path(sys.executable).parent), None):
        if found := shutil.which(name, path=folder):
            return Path(found).absolute()
    raise HushError(f"the program {name} is not installed; install sfhush with pip")
