"""`kernel=auto`: an average of a few models, weighted by how well they predict hidden values.

A long record on even steps takes the procedure in `even`, and any other table that in `general`.
The one in `search` is `kernel=auto_gpflow`: `candidates` lists its models, one kind of which is in
`regression`.

The other modules are shared. `rehearsal` chooses observed values to hide, in the pattern of the
real missing ones. `blend` learns the weights, `widening` scales the intervals, and `report`
describes the outcome. `ensemble` has the average itself.
"""
