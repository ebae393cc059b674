"""The peers' models behind one interface. It runs in their own environment.

Each takes standardised values, and learns a constant mean and a noise for each channel, as we do.
"""

import gpytorch
import mogptk
import numpy as np
import torch
from gpytorch import kernels
from linear_operator import to_linear_operator

Q = 5
RANKS = {"imc": None, "lmc": 2, "sm_lmc": 1}  # as in our configs; None is full


class Ladder:
    """A start of our making, for each tool: components that do not oscillate, as in a variogram.

    The lengthscales [Q, D] run from a third of the inputs' range to a hundredth, each a little
    shaken. "rough" shares the variance evenly, and "smooth" gives it to the long ones.
    """

    NAMES = ("rough", "smooth")

    def __init__(self, x: np.ndarray, name: str) -> None:
        steps = np.geomspace(1 / 3, 1 / 100, Q)
        shake = np.random.lognormal(0, 0.15, (Q, x.shape[1] - 1))
        self.lengthscale = np.ptp(x[:, :-1], axis=0).max() * steps[:, None] * shake
        self.share = steps / steps.sum() if name == "smooth" else np.full(Q, 1 / Q)
        self.noise = 0.01 if name == "smooth" else 0.16


class Means(mogptk.gpr.Mean):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.level = mogptk.gpr.Parameter(torch.zeros(channels))

    def mean(self, X: torch.Tensor) -> torch.Tensor:
        return self.level()[X[:, 0].long()].reshape(-1, 1)


class Toolkit:
    """MOSM in MOGPTK. A start is one of its own (BNSE, LS, SM, random), or a `Ladder`."""

    def __init__(self, x: np.ndarray, y: np.ndarray, kernel: str, start: str) -> None:
        channels = [x[:, -1] == number for number in np.unique(x[:, -1])]
        data = mogptk.DataSet(*(mogptk.Data(x[own, :-1], y[own]) for own in channels))
        model = mogptk.MOSM(data, Q=Q, mean=Means(len(channels)))
        self.model = model.gpr
        if start in Ladder.NAMES:
            self._set(Ladder(x, start), len(channels))
        elif start != "random":
            model.init_parameters(start)
        self.parameters = list(self.model.parameters())

    def _set(self, start: Ladder, channels: int) -> None:
        kernel, each, lengthscale = self.model.kernel, np.ones((channels, 1, 1)), start.lengthscale
        weight = np.sqrt(start.share * np.prod(lengthscale / np.sqrt(2 * np.pi), axis=1))
        kernel.weight.assign(weight * np.random.lognormal(0, 0.15, (channels, Q)))
        kernel.variance.assign(each / lengthscale**2)
        kernel.mean.assign(each * 0.02 / lengthscale)
        self.model.likelihood.scale.assign(np.full(channels, np.sqrt(start.noise)))

    def step(self) -> torch.Tensor:
        return self.model.loss()

    def predict(self, x: np.ndarray) -> np.ndarray:
        return self.model.predict_f(torch.tensor(np.roll(x, 1, axis=1)))[0].numpy().ravel()


def toolkit_kernel(name: str, C: int, D: int, values: dict[str, list]) -> mogptk.gpr.Kernel:
    """MOGPTK's kernel of two components, with exactly these values of its parameters."""
    gpr, parts = mogptk.gpr, []
    if name == "mosm":
        kernel = gpr.MultiOutputSpectralMixtureKernel(2, C, D)
    elif name == "sm_lmc":
        parts = [gpr.SpectralKernel(D) for _ in range(2)]
        kernel = gpr.LinearModelOfCoregionalizationKernel(*parts, output_dims=C, input_dims=D, Rq=2)
    else:
        one = gpr.CrossSpectralKernel(C, D, 2) if name == "csm" else None
        kernel = gpr.MixtureKernel(one or gpr.GaussianConvolutionProcessKernel(C, D), 2)
        parts = list(kernel.kernels)

    def pin(parameter: gpr.Parameter, value: list | float) -> None:
        # Its `assign` is off by up to 10⁻⁷, as it inverts its own transform inexactly.
        parameter.transform, parameter.data = None, torch.tensor(value, dtype=torch.float64)

    for key, value in values.items():
        owners = [(kernel, value)] if hasattr(kernel, key) else zip(parts, value, strict=True)
        for owner, own in owners:
            pin(getattr(owner, key), own)
    for part in parts if name == "sm_lmc" else []:
        pin(part.magnitude, 1.0)
    return kernel


class Single(gpytorch.models.ExactGP):
    """SE or SM, for one channel."""

    def __init__(self, x: np.ndarray, y: np.ndarray, kernel: str, start: str) -> None:
        super().__init__(
            torch.tensor(x), torch.tensor(y), gpytorch.likelihoods.GaussianLikelihood()
        )
        self.level, plain = gpytorch.means.ConstantMean(), kernels.ScaleKernel(kernels.RBFKernel())
        self.shape = kernels.SpectralMixtureKernel(Q) if kernel == "sm" else plain
        self.double()

    def forward(self, x: torch.Tensor) -> gpytorch.distributions.MultivariateNormal:
        return gpytorch.distributions.MultivariateNormal(self.level(x), self.shape(x[:, :-1]))


class Coregional(gpytorch.models.ExactGP):
    """A sum of products of a kernel on the inputs and one on the channels, as its manual has it."""

    def __init__(self, x: np.ndarray, y: np.ndarray, kernel: str, start: str) -> None:
        C, D = int(x[:, -1].max()) + 1, x.shape[1] - 1
        points, values = torch.tensor(x), torch.tensor(y)
        noise = gpytorch.likelihoods.HadamardGaussianLikelihood(C, task_feature_index=-1)
        super().__init__(points, values, noise)
        self.level = torch.nn.Parameter(torch.zeros(C))
        self.shapes = torch.nn.ModuleList(self._shape(kernel, D) for _ in range(Q))
        self.links = torch.nn.ModuleList(
            kernels.IndexKernel(C, rank=RANKS[kernel] or C)
            for _ in range(1 if kernel == "imc" else Q)
        )
        self.double()
        if start in Ladder.NAMES:
            self._set(Ladder(x, start), kernel)
        elif kernel == "sm_lmc":
            for shape in self.shapes:
                shape.initialize_from_data(points[:, :-1], values)

    @staticmethod
    def _shape(kernel: str, D: int) -> kernels.Kernel:
        if kernel == "sm_lmc":
            return kernels.SpectralMixtureKernel(1, ard_num_dims=D)
        shape = kernels.RBFKernel(ard_num_dims=D)
        return kernels.ScaleKernel(shape) if kernel == "imc" else shape

    def _set(self, start: Ladder, kernel: str) -> None:
        for shape, own in zip(self.shapes, torch.tensor(start.lengthscale), strict=True):
            if kernel == "sm_lmc":
                shape.mixture_scales, shape.mixture_means = 1 / (2 * np.pi * own), 0.02 / own
                shape.mixture_weights = torch.ones(1)
            else:
                getattr(shape, "base_kernel", shape).lengthscale = own
        for link, share in zip(self.links, start.share, strict=False):
            link.covar_factor.data *= 0.2 * share**0.5
            link.covar_factor.data[:, 0] += share**0.5
            link.var = torch.full_like(link.var, 0.1 * share)
        self.likelihood.noise = torch.full_like(self.likelihood.noise, start.noise)

    def forward(self, x: torch.Tensor) -> gpytorch.distributions.MultivariateNormal:
        # Dense products: its lazy ones take root decompositions, which are slower and inexact.
        inputs, channel = x[:, :-1], x[:, -1].long()
        shapes = [shape(inputs).to_dense() for shape in self.shapes]
        picks = torch.nn.functional.one_hot(channel, len(self.level)).to(x.dtype)
        links = [picks @ link.covar_matrix.to_dense() @ picks.T for link in self.links]
        shapes = [sum(shapes)] if len(links) == 1 else shapes
        covariance = sum(shape * link for shape, link in zip(shapes, links, strict=True))
        covariance = to_linear_operator(covariance)
        return gpytorch.distributions.MultivariateNormal(self.level[channel], covariance)


class Torch:
    """SE, SM, IMC, LMC or SM-LMC in GPyTorch. A start is its own (random) or a `Ladder`."""

    def __init__(self, x: np.ndarray, y: np.ndarray, kernel: str, start: str) -> None:
        self.model = (Coregional if kernel in RANKS else Single)(x, y, kernel, start)
        self.objective = gpytorch.mlls.ExactMarginalLogLikelihood(self.model.likelihood, self.model)
        self.parameters = list(self.model.parameters())

    def step(self) -> torch.Tensor:
        model, (x,) = self.model.train(), self.model.train_inputs
        model.zero_grad()
        # Past 800 values it would use random estimates, which L-BFGS cannot follow.
        with gpytorch.settings.max_cholesky_size(10**6):
            loss = -self.objective(model(x), model.train_targets, [x]) * len(x)
        loss.backward()
        return loss

    def predict(self, x: np.ndarray) -> np.ndarray:
        with torch.no_grad(), gpytorch.settings.max_cholesky_size(10**6):
            return self.model.eval()(torch.tensor(x)).mean.numpy()
