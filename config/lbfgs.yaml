# No second derivatives and no factorisation.
algorithm: alm
inner: {method: panoc_plus, direction: lbfgs}
