"""Tables, figures and text, made from stored runs and fitted models.

For an experiment, start with `tables`, which makes its table of errors, and `pairwise`, which tests
the differences between kernels. `readme` and `folder` write the results of `mogp reproduce`, and
`explanation` words the findings of `mogp explain`. `account` says what was done to a user's table,
and the folder `page` writes that as HTML. The folder `render` has the output formats, `figures` has
the shared drawing code, and `papers` has each paper's claims and figures.
"""
