"""The largest tables that are accepted. Past these, a refusal beats running out of memory."""

from ...common import InputError

BYTES = 200_000_000  # of a file, after decompression
CELLS = 20_000_000
OBSERVATIONS = 2_000_000  # also of cells to fill, and of values to predict
CHANNELS = 32
INPUTS = 16
SMALLER = "which is the limit. Keep only the rows and columns that you need."


def refuse_above(limit: int, count: int, what: str, fix: str) -> None:
    if count > limit:
        raise InputError(f"There are {count:,} {what}, and the limit is {limit:,}. {fix}")


def check_bytes(count: int, name: str) -> None:
    if count > BYTES:
        raise InputError(f"{name} holds more than {BYTES // 10**6} MB uncompressed, {SMALLER}")


def check_cells(count: int, name: str) -> None:
    if count > CELLS:
        raise InputError(f"{name} has more than {CELLS:,} cells, {SMALLER}")
