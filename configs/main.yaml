# The keys of every run. An experiment in config/ changes some, and the command line changes any.
defaults:
  - _self_
  - dataset: null
  - kernel: mosm
  - inference: auto
  - engine: local
  - config: null

Q: 5
seed: 0
transform: auto # none, log, or auto: logs for the positive channels that are clearly skewed
likelihood: gaussian # or student_t for outliers, poisson for counts, bernoulli for 0 and 1

fit:
  iterations: 100
  restarts: 1
  draws: 4
  finalists: 1
  tolerance: 1.0e-5
  nugget: false
  prior: 1.0
  anchor: 300
  sketch: true
  starts: data # or random, as in the papers of Remes et al. and Simpson et al.

experiment:
  title: ""
  paper: null # with a name, such as parra, `mogp reproduce` runs it
  metric: mae # the one that the table shows unless --metric is given
  mean: false # whether the table also has the mean over one task's targets, beside the baseline's
  notes: [] # printed under the table
  extras: [] # further tables of `mogp reproduce`, each {name, title, overrides: [...], paper}
  quick: [] # overrides that `mogp reproduce --quick` adds to its own

sweep: {} # the default axes, each in the command line's grammar
per_kernel: {} # by kernel name: keys that differ for that kernel, unless the command line sets them
