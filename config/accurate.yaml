# Near the limit of double precision, for well-scaled problems.
tolerance: 1e-9
constraint_tolerance: 1e-9
