"""A flow's numbers as `scons lock` stores them, and as `scons test` compares them."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

from sfhush.madagascar.numbers import Number

# Training amplifies rounding, so another processor moves a network's score by up to this.
_DECIBELS = 1.5
_SHARE = 0.05


def lock(numbers: Mapping[str, Number], path: Path) -> list[str]:
    """Store the numbers, unless one is missing. It gives the faults."""
    values = {name: round(number.read(), 3) for name, number in _repeatable(numbers).items()}
    if missing := [f"missing: {name}" for name, value in values.items() if math.isnan(value)]:
        return missing
    path.write_text(json.dumps(values, indent=0, ensure_ascii=False) + "\n", encoding="utf-8")
    return []


def differences(numbers: Mapping[str, Number], path: Path) -> Iterator[str]:
    """Name each number that is missing, has no stored value, or lies far from it."""
    try:
        stored = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError) as error:
        yield f"no stored values in {path} ({error}); scons lock stores them"
        return
    for name, number in _repeatable(numbers).items():
        value, wanted = number.read(), stored.get(name)
        allowed = _DECIBELS if "snr(" in number.formula else _SHARE
        if math.isnan(value):
            yield f"missing: {name}"
        elif not isinstance(wanted, int | float):
            yield f"no stored value in {path}: {name}"
        elif not abs(value - wanted) <= allowed:
            yield f"{value:.3f} is not within {allowed:g} of the stored {wanted:g}: {name}"


def _repeatable(numbers: Mapping[str, Number]) -> dict[str, Number]:
    return {name: number for name, number in numbers.items() if "seconds(" not in number.formula}
