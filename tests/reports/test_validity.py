"""A kernel of a user's own that is no covariance is named, and no valid one is."""

import numpy as np
import pytest
from running import mogp

from mogp import kernels
from mogp.reports.validity import ROUNDING, least_eigenvalue

# Channels that are fully correlated cannot have different lengthscales.
KERNEL = """
import numpy as np
from mogp.kernels import Stationary
from mogp.kernels.backend import positive
from mogp.kernels.base import means, products, table

class Naive(Stationary):
    def __init__(self, start, apart):
        super().__init__()
        self.weight = positive(np.full((3, 1), 0.1))
        self.scale = np.array([10.0, 10.0, 10.0 * apart])[:, None, None] * np.ones(2)

    def terms(self):
        return table(products(self.weight), means(self.scale))
"""


@pytest.mark.parametrize(("apart", "invalid"), [(1, False), (2, True)])
def test_a_fit_that_succeeds_with_an_invalid_kernel_is_named(tmp_path, apart, invalid):
    (tmp_path / "kernel").mkdir()
    (tmp_path / "naive_kernel.py").write_text(KERNEL)
    (tmp_path / "kernel/naive.yaml").write_text(f"_target_: naive_kernel.Naive\napart: {apart}")
    small = "dataset.train_size=12 dataset.test_size=3 fit.iterations=1 fit.anchor=0 seed=0 Q=1"
    settings = ["config=jura_cadmium", "kernel=naive", "engine=serial", *small.split()]
    status, out, err = mogp("run", *settings, "--config-dir", tmp_path)
    assert status == 0, err
    assert ("naive is not a valid covariance" in out) == invalid


@pytest.mark.parametrize("name", ["MOSM", "StudentMOSM", "CSM", "CONV", "Minecraft", "SM"])
@pytest.mark.parametrize("inputs", [1, 2])
def test_the_papers_kernels_pass(name, inputs):
    kernel = getattr(kernels, name)(kernels.Start.random(3, 2, inputs))
    random = np.random.default_rng(0)
    for variable in kernel.trainable_variables:
        variable.assign_add(random.normal(0, 0.5, variable.shape))
    assert least_eigenvalue(kernel.terms().numpy()) > -ROUNDING
