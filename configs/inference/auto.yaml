solver: auto
block: 64 # Vecchia: observations per block
neighbours: 96 # Vecchia: observations that a block is conditioned on
blocks: 300 # Vecchia: training uses a sample of at most this many blocks
draws: 32 # Fourier: posterior draws that a variance is estimated from
freedom: 3 # variational: the degrees of freedom of likelihood=student_t
about:
  summary: Chooses by the size and shape of the data
