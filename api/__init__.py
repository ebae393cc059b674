"""Fill, fit, predict, explain and compare, on DataFrames."""
