"""Every stationary kernel, with options that reach each envelope, and small data to try it on."""

from functools import partial

import numpy as np

from mogp import kernels
from mogp.kernels import Start

VARIANTS = {
    "se": kernels.SE,
    "sm": kernels.SM,
    "sm_matern32": partial(kernels.SM, envelope="matern32"),
    "ss": kernels.SS,
    "lmc": kernels.LMC,
    "lmc_matern12": partial(kernels.LMC, envelope="matern12", rank=None),
    "imc_matern52": partial(kernels.IMC, envelope="matern52"),
    "slfm": kernels.SLFM,
    "conv": kernels.CONV,
    "sm_lmc": kernels.SMLMC,
    "csm": partial(kernels.CSM, rank=2),
    "mosm": kernels.MOSM,
    "matern": kernels.MultivariateMatern,
    "mosm_t": kernels.StudentMOSM,
    "mosm_t_learned": partial(kernels.StudentMOSM, nu=1.8, learn_nu=True),
    "block_sm": kernels.BlockSM,
    "minecraft": partial(kernels.Minecraft, delay=True, phase=True),
    "ellipsoid": partial(kernels.Ellipsoid, rank=1, delay=True),
}


def make(name, channels=3, Q=2, dimensions=1, seed=0):
    return shaken(VARIANTS[name](Start.random(channels, Q, dimensions, seed)), seed)


def shaken(kernel, seed=0, by=0.5):
    """With every parameter moved, so that no two channels share a value by accident."""
    rng = np.random.default_rng(seed)
    for variable in kernel.trainable_variables:
        variable.assign_add(by * rng.normal(size=variable.shape))
    return kernel


def points(size, channels=3, dimensions=1, seed=0, lattice=False):
    """[size, D + 1], with the channels in no order."""
    rng = np.random.default_rng(seed)
    inputs = rng.uniform(-1, 1, (size, dimensions))
    if lattice:
        inputs = np.round(inputs * 2) / 2
    return np.column_stack([inputs, rng.permutation(size) % channels])
