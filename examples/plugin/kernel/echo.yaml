_target_: echo_kernel.Echo
envelope: gaussian
about:
  label: Echo
  summary: One signal that reaches each channel in turn
