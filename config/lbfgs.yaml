# No second derivatives and no factorisation.
inner: {method: panoc_plus, direction: lbfgs}
