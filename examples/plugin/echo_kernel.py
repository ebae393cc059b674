"""An example of a kernel that is defined outside the package.

A stationary kernel needs only a constructor, which makes its parameters from a `Start`, and
`terms`. `kernel/echo.yaml` names this one as its `_target_`, and sets its options.
"""

from mogp.kernels import Start, Stationary, Terms
from mogp.kernels.backend import free, positive
from mogp.kernels.base import differences, products, table


class Echo(Stationary):
    """A kernel for one signal that reaches each channel with its own strength and delay.

        k_ij(τ) = Σ_q w_iq w_jq E(τ + θ_iq − θ_jq; s_q)

    For channel i and component q, w is the weight and θ the delay. E is the envelope, which says
    how correlation fades with the lag τ = x − x′, and its scale s is 1 / lengthscale².

    Args:
        start: The initial values, whose shapes set the numbers of channels, components and inputs.
        envelope: "gaussian", "matern12", "matern32" or "matern52".
    """

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = envelope
        self.weight = free(start.factor(1)[..., 0], step=0.5)  # [C, Q]
        self.scale = positive(start.flat_scale)  # [Q, D]
        self.delay = free(start.delay, step=0.05)  # [C, Q, D]

    def terms(self) -> Terms:
        """Return the kernel's terms, whose frequencies and phases are zero."""
        delay = differences(self.delay)
        return table(products(self.weight), self.scale, delay=delay, envelope=self.envelope)
