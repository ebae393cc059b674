_target_: outside_kernel.Outside
gate: null # a folder, where a file named fail does that to the runs with Q=1
about:
  label: Outside
  summary: A kernel from a user's folder
