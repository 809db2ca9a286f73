"""sfhushlink."""

from dataclasses import dataclass

from sfhush.cli.program import Call, Program
from sfhush.programs.linking.installation import Installation, require_access
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Link(Settings):
    root: str | None = param(
        None, "Madagascar's installation; by default RSFROOT, or where sfdoc is"
    )
    undo: bool = param(False, "restore everything")


def link(call: Call) -> None:
    installation = Installation.find(call[Link].root)
    changes = installation.unlinking() if call[Link].undo else installation.linking()
    require_access(changes)
    for change in changes:
        if not call.is_dry:
            change.make()
        call.outputs.stdout.write(
            f"{'(dry run) ' * call.is_dry}{change.verb} {change.path}\n".encode()
        )
    if not changes:
        call.outputs.stdout.write(f"nothing to change in {installation.root}\n".encode())


PROGRAM = Program(
    "sfhushlink",
    """Make the programs known to an installed Madagascar, or undo that.

    It links them into its bin and adds their documentation, so that sfdoc, Flow and m8r find
    them, and lists what it changed. Like every program it shows this manual when given no
    parameter, so run it as: sfhushlink undo=n
    """,
    "undo=n",
    link,
    (Link,),
)
