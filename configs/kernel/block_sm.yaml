_target_: mogp.kernels.BlockSM
about:
  label: Block-SM
  summary: Spectral mixture of blocks, each channel on its own
