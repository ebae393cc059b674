"""A kernel that is no part of the package, and that a test can hold up or break."""

import os
import time
from pathlib import Path

from mogp.kernels import SM


class Outside(SM):
    def __init__(self, start, gate=None):
        if gate and len(start.scale) == 1:
            if Path(gate, "fail").exists():
                raise ArithmeticError("told to fail")
            if Path(gate, "stall").exists():
                Path(gate, "stall").unlink()
                Path(gate, f"{os.getpid()}.pid").touch()
                time.sleep(300)
        super().__init__(start)
