"""Tell whether the libraries that GPflow's kernels need are here, without loading them."""

from importlib.util import find_spec

from ..common.errors import MissingLibrary

NEEDED = {
    "tensorflow": "TensorFlow",
    "gpflow": "GPflow",
    "tensorflow_probability": "TensorFlow Probability",
    "numba": "Numba",
}


def missing() -> list[str]:
    """Return the names of those that are not installed."""
    return [name for module, name in NEEDED.items() if find_spec(module) is None]


def require_gpflow() -> None:
    """Raise `MissingLibrary`, an `InputError`, unless they are all installed."""
    if names := missing():
        raise MissingLibrary(
            f"This kernel needs libraries that are not installed: {', '.join(names)}.\n"
            "kernel=auto, structural and bands need none. For the others, install mogp on x86-64 "
            "Windows, on Linux, or on a Mac with Apple silicon and Python 3.10 to 3.12."
        )
