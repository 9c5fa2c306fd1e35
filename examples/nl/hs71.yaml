# A .nl file, with options for the solver.
problem: {file: hs71.nl}
solver:
  tolerance: 1e-9
  constraint_tolerance: 1e-9
