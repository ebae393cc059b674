"""The Fourier solver in two inputs, for a stack of T images with clouds.

It is the `bands` kernel with the images as its channels, and rings of wavenumber as its bands.
Start with `learning`.

    spectrum    The covariance, which is estimated from a stack with no holes and applied by FFT.
    completion  Solves for the holes, by conjugate gradients at several scales.
    learning    Alternates between those two.

Stacks are [T, rows, columns] in single precision, with NaN at the holes.
"""
