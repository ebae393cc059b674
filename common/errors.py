"""The errors that the command line reports in a line or two."""


class InputError(ValueError):
    """Bad usage or input (exit status 2). The message names the cause and the fix."""


class FitError(RuntimeError):
    """A fit or a run that failed on valid input (exit status 1)."""
