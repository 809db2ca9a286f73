"""`scons view` for the figures that are not Vplot."""

import os
import shutil
import subprocess
import sys
from typing import Any

from SCons.Script import ARGUMENTS

from sfhush.madagascar.proj import project


def Viewable(name: str, picture: str) -> None:
    """Make `name.view` and `view` show the picture."""
    showing = project.Action(_show, None)
    project.Alias("view", project.AlwaysBuild(project.Alias(f"{name}.view", picture, showing)))


def _show(target: object, source: list[Any], env: object) -> int:
    path = os.path.abspath(str(source[0]))
    has_screen = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    usual = "open" if sys.platform == "darwin" else "xdg-open"
    if "viewer" not in ARGUMENTS and not (has_screen and shutil.which(usual)):
        print(f"view: no screen or no {usual}, so open it yourself or give viewer=: {path}")
        return 0
    viewer = ARGUMENTS.get("viewer", usual)
    if not shutil.which(viewer):
        print(f"view: viewer={viewer} is not a program on the path")
        return 1
    return subprocess.call([viewer, path])
