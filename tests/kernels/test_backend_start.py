"""TensorFlow is loaded with less than its usual luggage, and the host program loses nothing."""

import subprocess
import sys

PROGRAM = """
import os, sys
from mogp.kernels.backend import tf
import check_shapes
assert "keras" not in sys.modules and "TF_USE_LEGACY_KERAS" not in os.environ
assert check_shapes.get_rewrite_docstrings() is not check_shapes.DocstringFormat.NONE
assert tf.keras.version().startswith("3.")
"""


def test_keras_3_waits_until_it_is_used():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
