"""The task of Heaton et al. 2019, a competition among methods for large spatial data.

The task is to fill the clouded cells of a satellite image of land surface temperature. `lst_gaps`
draws the result, and published.yaml quotes the competitors' errors. No claims are judged.
"""
