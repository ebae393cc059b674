"""The size of a new environment with mogp in it, and of the part that only the papers need."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from publishing import publish

ROOT = Path(__file__).parents[1]
FOR_KERNELS = ("gpflow", "llvmlite", "numba", "tensorflow", "tensorflow-probability", "tf-keras")


def gigabytes(folder: Path) -> str:
    sizes = (one.lstat().st_size for one in folder.rglob("*") if one.is_file())
    return f"{sum(sizes) / 1e9:.1f}"


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        folder = Path(name)
        pip = [folder / "bin/python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([*pip, "install", ROOT], check=True)
        rows = [["All of it", gigabytes(folder)]]
        subprocess.run([*pip, "uninstall", "--yes", *FOR_KERNELS], check=True)
        rows.append(["Less TensorFlow, GPflow and Numba", gigabytes(folder)])
    publish("install", ["Installed", "GB"], rows)
