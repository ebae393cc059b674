"""What people type at first. A slip with one meaning is mended, and any other is explained."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..common import InputError

SETTINGS = ("config", "dataset", "kernel", "inference", "engine", "Q", "seed", "transform")
LENGTHS = ("--ahead", "--every", "--max-gap", "--per")
OTHER_NAMES = {
    "fill FILE -o OUT": "impute interpolate gapfill gap-fill gapfilling",
    "check FILE": "qc clean validate outliers anomalies",
    "inspect FILE": "info describe show summary",
    "fit FILE -o MODEL": "train learn",
    "compare FILE": "evaluate eval score test backtest benchmark",
    "fill FILE --report OUT.html": "report",
    "fill FILE --per 1mo --mean NAME": "aggregate resample mean sum totals",
    "example": "demo init tutorial",
    "fetch": "download",
    "--help": "help",
    "--version": "version",
}
TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".parquet", ".nc", ".gz", ".zip")


def mended(words: Sequence[str], parameters: Sequence[Any]) -> list[str]:
    """Return a command's words with `--kernel mosm` as `kernel=mosm`, and `2 days` as one word."""
    options = {name: one for one in parameters for name in one.opts if name.startswith("-")}
    settings = set()
    if any(one.name == "overrides" for one in parameters):
        settings = {f"--{key}" for key in SETTINGS} - options.keys()
    left, found = list(words), []
    while left and left[0] != "--":
        word = left.pop(0)
        name, equals, value = word.partition("=")
        setting = name in settings
        takes_value = setting or (name in options and not options[name].is_flag)
        if not takes_value or not (equals or left):
            found.append(word)
            continue
        value = value if equals else left.pop(0)
        if name in LENGTHS and left and _is_unit(left[0]):
            value = f"{value} {left.pop(0)}"
        found += [f"{name.removeprefix('--')}={value}"] if setting else [name, value]
    return found + left


def about_command(name: str) -> str | None:
    """Return the error for a name that people try for a command, or None for any other."""
    for command, names in OTHER_NAMES.items():
        if name.lower() in names.split():
            return f"There is no command {name!r}. Use mogp {command}."
    if _is_table(name):
        return f"Name a command before the file, as in mogp fill {shlex.quote(name)} -o filled.csv."
    return None


def experiments_named(words: Sequence[str], folders: Sequence[Path]) -> list[str]:
    """Return the overrides of a command on experiments, in which a bare name is an experiment's.

    Raises:
        InputError: If a bare word is a user's file, or the name of a kernel or a dataset.
    """
    from ..experiments.config import Composer

    found = []
    for word in words:
        # Hydra's `--cfg job` leaves that word behind.
        if "=" in word or word.startswith("~") or word == "job":
            found.append(word)
            continue
        composer = Composer(folders)
        if word not in composer.files("config"):
            _refuse_file(word)
            for group in ("kernel", "dataset"):
                if word in composer.files(group):
                    raise InputError(f"{word} is a {group}: write {group}={word}.")
        found.append(f"config={word}")
    return found


def refuse_second_file(file: Path, words: Sequence[str]) -> None:
    """Raise `InputError` if a file's name stands among the settings, as in `fill in.csv out.csv`.

    It is not taken for the output, since the shell may have made it from a pattern of inputs.
    """
    for word in words:
        if "=" not in word and (_is_table(word) or word.endswith(".mogp")):
            several = "To read several files, give their folder or a pattern in quotes."
            raise InputError(
                f"Only one table is read, {shlex.quote(str(file))}. To write to the other file, "
                f"give -o {shlex.quote(word)}. {several}"
            )


def _refuse_file(word: str) -> None:
    name = shlex.quote(word)
    if word.endswith(".mogp"):
        raise InputError(
            f"This command is about the papers' experiments. To draw a saved model, use mogp "
            f"explain {name} --plot out.png."
        )
    if _is_table(word) or Path(word).is_file():
        raise InputError(
            f"This command is about the papers' experiments. For your own table, use mogp fill "
            f"{name} -o filled.csv --plot filled.png, or mogp check {name} --plot faults.png."
        )


def _is_unit(word: str) -> bool:
    from ..tables.durations import SECONDS

    return word.lower() in SECONDS or word.lower().removesuffix("s") in SECONDS


def _is_table(word: str) -> bool:
    return word.lower().endswith(TABLES)
