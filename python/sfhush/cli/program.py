"""A program's declaration, and one call of it."""

import contextlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from sfhush.cli.arguments import parse_value
from sfhush.cli.common import Common, Nulls, Reading
from sfhush.errors import HushError
from sfhush.files import identity, is_terminal
from sfhush.formats.base import Overrides, Source
from sfhush.formats.detect import open_source
from sfhush.formats.outputs import Outputs, find_datapath
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.stream import ByteStream
from sfhush.settings import Parameter, Rule, Settings, by_section, parameters

S = TypeVar("S", bound=Settings)
Opener = Callable[[ByteStream, Overrides], Source]


@dataclass(frozen=True)
class Program:
    """A program's name, help, parameters and work.

    `text` is a line of description, then comments. `own` and `shared` are settings classes.
    """

    name: str
    text: str
    usage: str
    run: Callable[["Call"], None]
    own: tuple[type[Settings], ...]
    shared: tuple[type[Settings], ...] = ()
    examples: Mapping[str, str] = field(default_factory=dict)  # each purpose, and its command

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
        """List the parameters in the order of the help."""
        sections = by_section(p for group in self.settings for p in parameters(group))
        return [parameter for members in sections.values() for parameter in members]


class Call(contextlib.ExitStack):
    """The checked parameters, inputs and outputs of a run. Leaving it closes the inputs."""

    def __init__(
        self, program: Program, values: dict[str, str], stdin: ByteStream, outputs: Outputs
    ) -> None:
        super().__init__()
        self.outputs, self.given = outputs, values
        self.is_dry = parse_value(DRY_RUN, values.get(DRY_RUN.key, "n"))
        self._stdin = stdin
        self._named_outputs: list[str] = []
        self._settings: dict[type, Any] = {}
        for group in program.settings:
            given = {p: parse_value(p, values[p.key]) for p in parameters(group) if p.key in values}
            self._settings[group] = group(**{p.name: value for p, value in given.items()})
            for parameter, value in given.items():
                if parameter.rule.file == "in":
                    paths = value if parameter.is_list else [value]
                    outputs.inputs.update(identity(Path(path)) for path in paths)
                elif parameter.rule.file == "out":
                    self._named_outputs.append(parameter.key)
        common = self[Common]
        outputs.datapath, outputs.is_dry = find_datapath(common.datapath), self.is_dry
        outputs.out = common.out or values.get("--out")
        if common.output:
            outputs.redirect(common.output)

    def __getitem__(self, group: type[S]) -> S:
        return self._settings[group]

    def values(self) -> list[tuple[Parameter, Any]]:
        """List every parameter with its value, given or not."""
        groups = self._settings.items()
        return [(p, getattr(each, p.name)) for group, each in groups for p in parameters(group)]

    def nested(self, program: Program, values: dict[str, str]) -> "Call":
        """Check another program's parameters, for work that is part of this call."""
        return self.enter_context(Call(program, values, self._stdin, self.outputs))

    def takes(self, group: type[Settings]) -> bool:
        return group in self._settings

    def stdin(self, opener: Opener = open_source) -> Source:
        """Open the main input, which input= may name."""
        stream = self._stdin
        if path := self[Common].input:
            stream = self._open_stream("input", path)
        elif is_terminal(stream.file):
            raise HushError(
                "no data on stdin; give them with < FILE or input=FILE, or --help for the manual"
            )
        source = self._open_source(stream, opener, self[Reading].overrides())
        if isinstance(source, RsfSource):
            self._adapt_to_sfomp(source.header.programs())
        return source

    def open(self, key: str, path: str | None) -> Source:
        if path is None:
            raise HushError(f"{key}= is required")
        return self._open_source(self._open_stream(key, path), open_source, Overrides())

    def _open_stream(self, key: str, path: str) -> ByteStream:
        stream = ByteStream.open(path, f"{key}=")
        stream.name = f"{key}={path}"
        return stream

    def _open_source(self, stream: ByteStream, opener: Opener, overrides: Overrides) -> Source:
        stream.scratch = self.outputs.scratch
        self.callback(stream.close)
        source = opener(stream, overrides)
        source.null = self[Nulls].null if self.takes(Nulls) else None
        self.callback(source.stream.close)
        own = {stream.identity, source.stream.identity} - {None}
        if identity(self.outputs.stdout.fileno()) in own:
            raise HushError(f"stdout is the same file as {source.name}")
        self.outputs.protect(own)
        return source

    def _adapt_to_sfomp(self, history: list[str]) -> None:
        """Keep the parts of an sfomp run from writing the same files.

        sfomp gives every part the same parameters. It signs the history when it copies the input,
        for a dry run, and again for each part.
        """
        is_part = history[-2:] == ["sfomp", "sfomp"]
        if is_part and self._named_outputs:
            raise HushError(
                f"under sfomp every part would write {self._named_outputs[0]}=, and only one be "
                "kept; run without sfomp, since this program already uses every core"
            )
        if is_part or (self.is_dry and history[-1:] == ["sfomp"]):
            self.outputs.out = None  # it names the binary of sfomp's own output


DRY_RUN = Parameter("--dryrun", bool, False, False, Rule("write the output's header and stop"))
