"""Learn the `structural` kernel, in NumPy alone.

Start with `fitting`. It first has `survey` look at each channel by itself (`single`), to settle
what is not an amplitude: the logarithms, the seasons (`periods`, with `periodogram`), how much each
input of a map counts, and the `delays`. `layout` turns those into shapes. `newton` then finds the
amplitudes, with the parameters and the prior in `amplitudes`, and the likelihood in `evidence`.

Two faster likelihoods serve special tables. `modes` is for many channels on few rows. `whittle` is
for a long record on even steps whose readings each have their own noise, as counts do, and rests
on the posterior in `fourier.periodic`.
"""
