"""`kernel=auto`: an average of a few models, weighted by how well they predict hidden values.

Start with `search.search`, which runs the whole procedure. `rehearsal` chooses observed values to
hide, in the pattern of the real missing ones. `candidates` lists the models to try, one kind of
which is in `regression`. `blend` learns their weights, and `report` describes the outcome. The
result is an `ensemble.Ensemble`.

That procedure is also `kernel=auto_gpflow`. A long record on even steps takes the one in `even`.
"""
