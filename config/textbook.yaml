# The safeguarded augmented Lagrangian method around PANOC+, as published: no scaling and no other phase.
scaling: false
algorithm: alm
inner: {method: panoc_plus, direction: lbfgs, merit: monotone, continued_steps: 0}
inner_tolerance: {policy: geometric, initial: 1e-2, factor: 0.1}
penalty: {policy: classic, initial: 1, factor: 10, second_path: false}
warm_start: {policy: primal}
phases:
  relaxation: false
  interior_start: false
  barrier: false
  quasi_newton: false
  sqp: false
  newton: false
  backtracking: false
  restoration: false
  refinement: false
  retry: false
  perturbation: false
  continuation: false
  local_search: false
  tree_search: false
