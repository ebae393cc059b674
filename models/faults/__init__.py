"""The finder of faults. docs/faults.md says what each kind is, and how it is found.

Start with `gross`, which needs no model and runs before every fit, and `finder`, which goes on from
there for `mogp check`. Both look at each channel as a `sensor`.

    stuck, extremes, erratic, spikes
                 The gross faults, in the order in which they are looked for.
    visits       Short upsets of several probes at once, on the common steps of `grid`.
    search       Spikes, offsets, drifts and steps under the Gaussian `process`. `shapes` matches
                 them to its `innovations`, `evidence` weighs each match, and `jumps` tells
                 whether another channel shares it. The first process learns without `suspects`.
    lone         Where a channel that slipped through is to have no say in the others' fills.
"""

from .finder import Examination, examine
from .gross import gross_faults
from .sensor import sensors_of

__all__ = ["Examination", "examine", "gross_faults", "sensors_of"]
