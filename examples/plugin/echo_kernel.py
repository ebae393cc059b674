"""An example of a kernel outside the package."""

from mogp.kernels import Start, Stationary, Terms
from mogp.kernels.backend import free, positive
from mogp.kernels.base import differences, products, table


class Echo(Stationary):
    """k_ij(τ) = Σ_q w_i w_j E(τ + θ_i − θ_j; s_q): one signal, reaching each channel in turn."""

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = envelope
        self.weight = free(start.factor(1)[..., 0], step=0.5)  # [C, Q]
        self.scale = positive(start.flat_scale)  # [Q, D]
        self.delay = free(start.delay, step=0.05)  # [C, Q, D]

    def terms(self) -> Terms:
        delay = differences(self.delay)
        return table(products(self.weight), self.scale, delay=delay, envelope=self.envelope)
