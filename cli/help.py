"""The layout of --help: commands and options in sections, and examples at the end."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from typer.core import TyperCommand, TyperGroup

from . import mistakes

# An option that is not listed here comes first, as one of the command's own.
SECTIONS = {
    "Output": "--output --plot --report --format --metric --bare --level --audit --samples "
    "--per --sum --mean",
    "Columns": "--x --y --only --channel --sigma --drivers --drivers-file --places --by",
    "Faults": "--outliers --valid --drop",
    "Kinds of column": "--bounds --angle --cumulative --sphere --plain --likelihood",
    "Reading the file": "--missing --missing-in --keep --censored --flags --read-as --dates "
    "--timezone --decimal --separator --encoding --sheet --header --wide",
    "General": "--config-dir --multirun --verbose --quiet --debug --help",
}
EXAMPLES = "Examples:"


def parts_of(command: Callable[..., Any]) -> tuple[str, str]:
    """Return a command's docstring without its examples, and then those, one to a line."""
    text, _, examples = (inspect.getdoc(command) or "").partition(EXAMPLES)
    return text.strip(), inspect.cleandoc(examples)


def sections_of(parameters: list[Any]) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Yield the title of each section of a command's help, with its spellings and their texts."""
    arguments = [one for one in parameters if one.param_type_name == "argument"]
    options = {max(one.opts, key=len): one for one in parameters if one not in arguments}
    listed = {
        title: [options.pop(name) for name in names.split() if name in options]
        for title, names in SECTIONS.items()
    }
    for title, own in {"Arguments": arguments, "Options": [*options.values()], **listed}.items():
        if own:
            yield title, [(_spelled(one), one.help) for one in own]


def usage_of(command: Any) -> list[str]:
    """Return the words that follow a command's name in its line of usage."""
    own = [one.metavar for one in command.params if one.param_type_name == "argument"]
    return [*own, "[OPTIONS]"]


class Command(TyperCommand):
    """A command whose help has sections, and which takes some spellings that people try."""

    def parse_args(self, context: Any, arguments: list[str]) -> list[str]:
        """Parse the command line, once its harmless slips are mended."""
        return super().parse_args(context, mistakes.mended(arguments, self.get_params(context)))

    def collect_usage_pieces(self, context: Any) -> list[str]:
        """Return the words of the line of usage."""
        return usage_of(self)

    def format_options(self, context: Any, formatter: Any) -> None:
        """Write the arguments and the options, section by section."""
        for title, rows in sections_of(self.get_params(context)):
            with formatter.section(title):
                formatter.write_dl(rows)

    def format_epilog(self, context: Any, formatter: Any) -> None:
        """Write the examples."""
        _write_examples(self.epilog, formatter)


class Commands(TyperGroup):
    """The list of commands, in the sections that each has as its `rich_help_panel`."""

    def resolve_command(self, context: Any, arguments: list[str]) -> Any:
        """Find a command by its name, or say which one does what was asked for."""
        if advice := mistakes.about_command(arguments[0]):
            context.fail(advice)
        return super().resolve_command(context, arguments)

    def format_options(self, context: Any, formatter: Any) -> None:
        """Write the commands, and then the options that they all take."""
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            title = command.rich_help_panel  # type: ignore[attr-defined]
            sections.setdefault(title, []).append((name, (command.help or "").split("\n")[0]))
        sections["Options"] = [(_spelled(one), one.help) for one in self.get_params(context)]  # type: ignore[attr-defined]
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def format_epilog(self, context: Any, formatter: Any) -> None:
        """Write the examples."""
        _write_examples(self.epilog, formatter)


def _spelled(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    names = ", ".join(sorted(parameter.opts, key=len))
    return names if parameter.is_flag else f"{names} {parameter.metavar}"


def _write_examples(examples: str | None, formatter: Any) -> None:
    # They are not wrapped, so that each can be pasted.
    with formatter.section(EXAMPLES.removesuffix(":")):
        for line in (examples or "").splitlines():
            formatter.write(f"  {line}\n")
