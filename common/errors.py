"""The expected errors, which the command line reports as a short message with no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A mistake in the user's command, settings or data. The command exits with status 2.

    The message should name the cause and say how to fix it.
    """


class MissingLibrary(InputError, ImportError):
    """A library that is needed is not installed."""


class FitError(RuntimeError):
    """A fit or a run that failed although its input was valid. The command exits with status 1."""


def cause_of(error: InputError) -> str:
    """Return the first sentence of an error, without its full stop or the advice that follows."""
    return str(error).split(". ")[0].rstrip(".")


@contextmanager
def blaming(table: str) -> Iterator[None]:
    """Say which table an `InputError` is about, as a line number alone would point to the first."""
    try:
        yield
    except InputError as error:
        raise InputError(f"In {table}: {error}") from error
