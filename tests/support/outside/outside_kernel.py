"""A kernel that is no part of the package, and that a test can break."""

from pathlib import Path

from mogp.kernels import SM


class Outside(SM):
    def __init__(self, start, gate=None):
        if gate and len(start.scale) == 1 and Path(gate, "fail").exists():
            raise ArithmeticError("told to fail")
        super().__init__(start)
