"""Telling once, at the end of a run, what it decided by itself and what its last check found."""

from sfhush.report import Decision, Report, log


def log_summary(report: Report, smallest: tuple[int, int]) -> None:
    """Log the decisions in one line, and each flag in another.

    `smallest` is the least panel that the method works on: live traces, and samples.
    """
    parts = [report.gathers] if report.gathers else []
    if report.not_data:
        parts.append(
            f"copied {report.not_data} of {report.traces} traces as dead or auxiliary (roles=n)"
        )
    parts += [decision.value for decision in Decision if decision in report.decisions]
    if report.undone:
        parts.append(
            f"left {report.undone} of {report.traces} traces undone, since a panel with fewer than "
            f"{smallest[0]} live traces or {smallest[1]} samples passes through (see group=)"
        )
    if report.cube:
        parts.append(f"this is a cube, on which {report.cube} would do better")
    if parts:
        log.warning("%s", "; ".join(parts))
    for warning, count in report.flags.items():
        first = report.first_flagged[warning] + 1
        where = f" in {count} of {report.panels} panels, the first from trace {first}"
        where *= report.panels > 1
        log.warning("%s", warning.format(where=where, worst=report.worst_loss[1]))
