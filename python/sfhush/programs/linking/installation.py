"""Making the programs known to an installed Madagascar, and undoing that."""

import importlib.util
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sfhush.errors import HushError
from sfhush.files import PendingFile
from sfhush.programs import NAMES
from sfhush.programs.linking.entries import doc_module, launcher

_MODULE = "sfhush_link"
_IMPORT = f"""
try:  # added by sfhushlink; sfhushlink undo=y takes it out
    import rsf.{_MODULE}
except Exception:
    pass
""".encode()


@dataclass(frozen=True)
class Change:
    verb: str
    path: Path
    make: Callable[[], object]


@dataclass(frozen=True)
class Installation:
    root: Path
    package: Path

    @classmethod
    def find(cls, given: str | None) -> "Installation":
        program = shutil.which("sfdoc")
        name = (
            given or os.environ.get("RSFROOT") or (program and Path(program).resolve().parents[1])
        )
        if not name:
            raise HushError("cannot find Madagascar; set RSFROOT or give root=")
        root = Path(name).absolute()
        patterns = ("lib*/python*/*-packages", "local/lib*/python*/*-packages", "lib")
        found = [path for pattern in patterns for path in root.glob(f"{pattern}/rsf/prog.py")]
        spec = None if given else importlib.util.find_spec("rsf")
        if spec and spec.origin and root.resolve() in Path(spec.origin).resolve().parents:
            found.insert(0, Path(spec.origin).with_name("prog.py"))  # the one in use
        if not found or not (root / "bin").is_dir():
            raise HushError(
                f"{root} is not a Madagascar installation: it lacks bin/ or rsf/prog.py"
            )
        return cls(root, found[0].parent)

    def linking(self) -> list[Change]:
        changes = []
        for name in NAMES:
            link, target = self.root / "bin" / name, launcher(name)
            # A real file here was installed from user/hush, and already does the job.
            if not os.path.lexists(link) or (link.is_symlink() and link.readlink() != target):
                changes.append(Change("linked", link, _linker(link, target)))
        prog = (self.package / "prog.py").read_bytes()
        changes += self._writing(f"{_MODULE}.py", doc_module().encode(), "wrote")
        return changes + self._writing(
            "prog.py", prog if _IMPORT in prog else prog + _IMPORT, "added an import to"
        )

    def unlinking(self) -> list[Change]:
        prog = (self.package / "prog.py").read_bytes()
        changes = self._writing("prog.py", prog.replace(_IMPORT, b""), "took the import out of")
        paths = [
            *self.package.glob(f"{_MODULE}.py"),
            *self.package.glob(f"__pycache__/{_MODULE}.*"),
        ]
        paths += [link for name in NAMES if (link := self.root / "bin" / name).is_symlink()]
        return changes + [Change("removed", path, path.unlink) for path in paths]

    def _writing(self, name: str, content: bytes, verb: str) -> list[Change]:
        path = self.package / name

        def write() -> None:
            with PendingFile(path) as file:
                file.write(content)

        return [] if path.exists() and path.read_bytes() == content else [Change(verb, path, write)]


def _linker(link: Path, target: Path) -> Callable[[], None]:
    def make() -> None:
        link.unlink(missing_ok=True)
        link.symlink_to(target)

    return make


def require_access(changes: list[Change]) -> None:
    for folder in {change.path.parent for change in changes}:
        if not os.access(folder, os.W_OK):
            raise HushError(
                f"cannot write to {folder}, so nothing was changed; without write access, put "
                "'import sfhush.madagascar.register' in the SConstruct"
            )
