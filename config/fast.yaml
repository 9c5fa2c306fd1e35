# A rough answer, soon.
tolerance: 1e-4
constraint_tolerance: 1e-4
