"""A program's declaration, and one call of it."""

import contextlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from sfhush.cli.arguments import parse_value
from sfhush.cli.common import Common, Reading
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.formats.detect import open_source
from sfhush.formats.outputs import Outputs, identity
from sfhush.formats.stream import ByteStream
from sfhush.settings import Parameter, Rule, Settings, parameters

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Program:
    """`text` is a line of description, then comments. `own` and `shared` are settings classes."""

    name: str
    text: str
    usage: str
    run: Callable[["Call"], None]
    own: tuple[type[Settings], ...]
    shared: tuple[type[Settings], ...] = ()

    @property
    def settings(self) -> tuple[type[Settings], ...]:
        return (*self.own, *self.shared, Common)

    @property
    def description(self) -> str:
        return self.text.strip().partition("\n")[0]

    @property
    def comments(self) -> str:
        return inspect.cleandoc(self.text).partition("\n")[2].strip()

    def parameters(self) -> list[Parameter]:
        return sorted(
            (p for group in self.settings for p in parameters(group)), key=lambda p: p.key
        )


class Call(contextlib.ExitStack):
    """The checked parameters, inputs and outputs of a run. Leaving it closes the inputs."""

    def __init__(
        self, program: Program, values: dict[str, str], stdin: ByteStream, outputs: Outputs
    ) -> None:
        super().__init__()
        self.outputs = outputs
        self.is_dry = parse_value(DRY_RUN, values.get(DRY_RUN.key, "n"))
        self._stdin = stdin
        self._settings: dict[type, Any] = {}
        for group in program.settings:
            given = {p: parse_value(p, values[p.key]) for p in parameters(group) if p.key in values}
            self._settings[group] = group(**{p.name: value for p, value in given.items()})
            for parameter, value in given.items():
                if parameter.rule.file == "in":
                    paths = value if parameter.is_list else [value]
                    outputs.inputs.update(identity(Path(path)) for path in paths)

    def __getitem__(self, group: type[S]) -> S:
        return self._settings[group]

    def takes(self, group: type[Settings]) -> bool:
        return group in self._settings

    def stdin(self) -> Source:
        if self._stdin.file.isatty():
            raise HushError("no data on stdin; give them with < file, or --help for the manual")
        return self._protect(
            self._stdin, lambda: open_source(self._stdin, self[Reading].overrides())
        )

    def open(self, key: str, path: str | None) -> Source:
        if path is None:
            raise HushError(f"{key}= is required")
        stream = ByteStream.open(path, f"{key}=")
        stream.name = f"{key}={path}"
        self.callback(stream.close)
        return self._protect(stream, lambda: open_source(stream))

    def _protect(self, stream: ByteStream, opener: Callable[[], Source]) -> Source:
        source = opener()
        source.stream.scratch = self.outputs.scratch
        self.callback(source.stream.close)
        own = {stream.identity, source.stream.identity} - {None}
        if identity(self.outputs.stdout.fileno()) in own:
            raise HushError(f"stdout is the same file as {source.name}")
        self.outputs.inputs |= own
        return source


DRY_RUN = Parameter("--dryrun", bool, False, False, Rule("write the output's header and stop"))
