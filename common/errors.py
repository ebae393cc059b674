"""The expected errors, which the command line reports as a short message with no traceback."""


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
