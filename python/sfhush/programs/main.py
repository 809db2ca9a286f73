"""The entry points: each is `sfhush.programs.main:<program>`."""

import functools
from collections.abc import Callable
from typing import NoReturn

from sfhush.cli.process import run_process
from sfhush.programs import NAMES, load


def main(name: str) -> NoReturn:
    run_process(functools.partial(load, name))


def __getattr__(name: str) -> Callable[[], NoReturn]:
    if name not in NAMES:
        raise AttributeError(name)
    return functools.partial(main, name)
