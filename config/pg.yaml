# Nonmonotone proximal gradient with spectral steps, the method that needs least memory.
inner: {method: pg, merit: average, stepsize: spectral}
