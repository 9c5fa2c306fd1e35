name: image inpainting
description: The image of least total variation that agrees with a third of a picture's pixels.
parameters: {n: 32}
data:
  s: linspace(-1, 1, n)
  picture: outer(sign(0.6 - abs(s)), sign(0.4 - abs(s)))
  seen: floor(rand(n, n, seed=1) + 1/3)
variables:
  X: {size: [n, n]}
nonsmooth:
  - {type: total_variation, of: X}
constraints:
  known: seen * (X - picture) == 0
