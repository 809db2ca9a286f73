"""The axes of spectra."""

from sfhush.formats.base import Axis


def frequency_axis(time: Axis) -> Axis:
    time = time.in_seconds()
    unit = "Hz" if time.unit in ("s", "") else f"1/{time.unit}"
    step = 1 / (time.n * (time.d or 1))
    return Axis(time.n // 2 + 1, step, 0.0, "Frequency", unit if time.d else "cycles/sample")


def wavenumber_axis(across: Axis) -> Axis:
    """Make the axis of wavenumbers, in cycles per trace where the spacing has no unit."""
    spacing = abs(across.d or 1) if across.unit or across.label != "Trace" else 1
    step = 1 / (across.n * spacing)
    unit = f"1/{across.unit}" if across.unit else "cycles/trace" if spacing == 1 else ""
    return Axis(across.n, step, -(across.n // 2) * step, "Wavenumber", unit)
