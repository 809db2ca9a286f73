"""A flow's numbers as `scons lock` stores them, and as `scons test` compares them."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

from sfhush.madagascar.numbers import Number

# Training amplifies rounding, so another processor moves a network's score by up to this.
_DECIBELS = 1.5
_SHARE = 0.05


def missing(numbers: Mapping[str, Number]) -> list[str]:
    """Name the numbers that have not been built, or whose data could not be had."""
    return [f"missing: {name}" for name, number in numbers.items() if math.isnan(number.read())]


def lock(numbers: Mapping[str, Number], path: Path) -> list[str]:
    """Store the numbers, unless one is missing. It gives the faults."""
    if faults := missing(numbers):
        return faults
    values = {name: round(number.read(), 3) for name, number in _repeatable(numbers).items()}
    path.write_text(json.dumps(values, indent=0, ensure_ascii=False) + "\n", encoding="utf-8")
    return []


def differences(numbers: Mapping[str, Number], path: Path) -> Iterator[str]:
    """Name each number that is missing, has no stored value, or lies far from it."""
    try:
        stored = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError) as error:
        yield f"no stored values in {path} ({error}); scons lock stores them"
        return
    yield from missing(numbers)
    for name, number in _repeatable(numbers).items():
        value, wanted = number.read(), stored.get(name)
        allowed = _DECIBELS if "snr(" in number.formula else _SHARE
        if not isinstance(wanted, int | float):
            yield f"no stored value in {path}: {name}"
        elif abs(value - wanted) > allowed or math.isnan(wanted):
            yield f"{value:.3f} is not within {allowed:g} of the stored {wanted:g}: {name}"


def _repeatable(numbers: Mapping[str, Number]) -> dict[str, Number]:
    return {name: number for name, number in numbers.items() if "seconds(" not in number.formula}
