"""A program's manual, in the layout of Madagascar's own."""

import textwrap

from sfhush.cli.program import Program
from sfhush.settings import Parameter, Section, by_section
from sfhush.version import __version__


def type_name(parameter: Parameter) -> str:
    name = "file" if parameter.rule.file else parameter.kind.__name__.replace("str", "string")
    return name + "s" * parameter.is_list


def default_text(parameter: Parameter) -> str:
    value = parameter.default
    if value is None:
        return ""
    if parameter.kind is bool:
        return "y" if value else "n"
    items = value if parameter.is_list else [value]
    return ",".join(item if isinstance(item, str) else f"{item:g}" for item in items)


def range_text(parameter: Parameter) -> str:
    return "y/n" if parameter.kind is bool else parameter.rule.range_text()


def manual(program: Program) -> str:
    sections = {
        "NAME": program.name,
        "DESCRIPTION": program.description,
        "SYNOPSIS": f"{program.name} {program.usage}",
        "COMMENTS": program.comments,
        "EXAMPLES": _examples_text(program),
        "PARAMETERS": "\n\n".join(
            _section_text(*pair) for pair in by_section(program.parameters()).items()
        ),
        "VERSION": __version__,
    }
    return "".join(
        f"{name}\n{textwrap.indent(text, '    ')}\n" for name, text in sections.items() if text
    )


def comments_with_examples(program: Program) -> str:
    """Join the two for sfdoc, which has no section for examples."""
    return f"{program.comments}\n\n{_examples_text(program)}".strip()


def _examples_text(program: Program) -> str:
    return "\n".join(f"{purpose}:\n    {command}" for purpose, command in program.examples.items())


def _section_text(section: Section, members: list[Parameter]) -> str:
    heading = [f"-- {section.value} --"] if section.value else []
    return "\n".join([*heading, *map(_describe, members)])


def _describe(parameter: Parameter) -> str:
    allowed = range_text(parameter)
    line = f"{type_name(parameter):7} {parameter.key}={default_text(parameter)}"
    text = textwrap.fill(parameter.rule.help, 90, initial_indent=" " * 8, subsequent_indent=" " * 8)
    return f"{line} [{allowed}]\n{text}" if allowed else f"{line}\n{text}"
