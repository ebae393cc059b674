"""The algebra of the Fourier solver, on a table of C channels by T even steps with holes in it.

Start with `learning`, which learns a `Bands` kernel, and `conditioned`, which predicts with one.
Both rest on `completion`, which solves for the holes by conjugate gradients.

    steps           Finds the even steps in a record's times, and lays the readings out on them.
    precision       Multiplies a table by the kernel's inverse covariance, by FFT.
    gaps            Lists the runs of holes, in groups of like length.
    preconditioner  Solves each gap by itself, which speeds up conjugate gradients.
    first_guess     Fills the holes roughly, for the learning to start from.
    spectra         Estimates the kernel from a table with no holes.
    factors         Simplifies that estimate for hundreds of channels.

`periodic` does the same for the `structural` kernel, given readings that each have their own noise,
as counts do. It works in double precision.

The other tables are [C, T] in single precision, with NaN at the holes. That halves time and
memory, and its rounding is far below any sensor's noise.
"""
