inner: {method: pg, merit: max, stepsize: spectral}
inner_tolerance: {policy: geometric}
penalty: {policy: per_constraint, initial: 10, factor: 5, second_path: false}
warm_start: {policy: primal}
