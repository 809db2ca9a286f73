"""Running a program on given streams: its manual, its messages and its exit status."""

import errno
import logging
from collections.abc import Sequence
from typing import BinaryIO, TextIO

from sfhush.cli.arguments import read_words
from sfhush.cli.common import Common, Reading
from sfhush.cli.messages import messages_on
from sfhush.cli.program import DRY_RUN, Call, Program
from sfhush.cli.selfdoc import manual
from sfhush.errors import HushError
from sfhush.files import identity, is_terminal
from sfhush.formats.outputs import Outputs
from sfhush.formats.stream import ByteStream
from sfhush.report import log
from sfhush.version import __version__


def run_program(
    program: Program, words: Sequence[str], stdin: BinaryIO, stdout: BinaryIO, stderr: TextIO
) -> int:
    """Run a program and return its exit status.

    Raises BrokenPipeError if the reader has gone, after cleaning up.
    """
    outputs = Outputs(program.name, stdout)
    with messages_on(stderr, program.name):
        try:
            _run(program, words, ByteStream(stdin, "the input"), outputs)
            outputs.commit()
        except BrokenPipeError:
            raise
        except (HushError, OSError, MemoryError, RuntimeError) as error:
            log.error("%s", "; ".join([_cause(error), *getattr(error, "__notes__", ())]))
            return 1
        finally:
            outputs.discard()
    return 0


def _run(program: Program, words: Sequence[str], stdin: ByteStream, outputs: Outputs) -> None:
    if "--version" in words:
        outputs.stdout.write(f"{program.name} {__version__}\n".encode())
        return
    if (not words and _is_idle(program, stdin, outputs)) or {"--help", "-h"} & set(words):
        outputs.stdout.write(manual(program).encode())
        return
    values = read_words(words, [p.key for p in program.parameters()] + ["--out", DRY_RUN.key])
    with Call(program, values, stdin, outputs) as call:
        common = call[Common]
        log.setLevel(logging.INFO if common.verb else logging.WARNING)
        if common.input and not call.takes(Reading):
            log.warning("ignoring input=%s, since this program reads no data", common.input)
        program.run(call)


def _is_idle(program: Program, stdin: ByteStream, outputs: Outputs) -> bool:
    """Whether no data were meant. An empty pipe or file comes from a program that failed."""
    if is_terminal(stdin.file):
        return True
    if stdin.peek(1):
        return False
    return Reading not in program.settings or (
        stdin.is_device and not identity(outputs.stdout.fileno())
    )


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return f"out of memory; try a smaller tile= or fewer workers= ({error})"
    if isinstance(error, OSError) and error.strerror:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        place = error.filename or (
            "cannot write the output" if is_full else "input or output failed"
        )
        return f"{place}: {error.strerror}"
    return str(error)
