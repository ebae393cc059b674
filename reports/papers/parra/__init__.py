"""The claims and figures of Parra and Tobar 2017, who introduce MOSM.

MOSM is the multi-output spectral mixture kernel, which has delays and phases between channels.
Start with `claims`. `synthetic`, `climate` and `jura` draw the paper's three experiments, and
`cross_spectra` draws the figure that needs no data.
"""
