"""The figures of the experiments on places with no sensor, and on images with clouds."""
