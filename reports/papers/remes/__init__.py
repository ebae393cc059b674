"""The claims and figures of Remes, Heinonen and Kaski 2017, "Non-Stationary Spectral Kernels".

The paper introduces the generalised spectral mixture (GSM), whose frequencies, lengthscales and
weights vary with the input. Start with `claims`. `chirp`, `textures` and `lst` draw the paper's
three experiments, and `portraits` draws the kernels themselves.
"""
