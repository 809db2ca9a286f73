"""Import this in a SConstruct to use `Flow('clean', 'noisy', 'hush')` with nothing linked.

Madagascar looks for every program that it knows in its own bin, so ours stay unknown to it and
their names are replaced by their paths before it reads a flow.
"""

import sys
from typing import Any

import rsf.flow

from sfhush.madagascar.commands import with_launchers
from sfhush.workers.cores import allotment

_build_command = rsf.flow.Flow


def _flow(sources: list[str], flow: str, *arguments: Any, **keywords: Any) -> str:
    if flows := sys.modules.get("rsf.proj"):  # which drops variables that it does not know
        flows.project["ENV"].update(allotment())
    return _build_command(sources, with_launchers(str(flow)), *arguments, **keywords)


rsf.flow.Flow = _flow
