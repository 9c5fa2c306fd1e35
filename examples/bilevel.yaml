# Bard's bilevel problem (Mathematical Programming 40, 1988, example 1). The follower chooses y to
# minimise (y - 1)^2 - 1.5 x y, and is replaced by its optimality conditions. The minimum is 17.
name: bilevel program
variables:
  x: {lower: 0}
  y: {lower: 0}
  price: {size: 3}
expressions:
  slack: [3*x - y - 3, -x + 0.5*y + 4, -x - y + 7]
minimize: (x - 5)**2 + (2*y + 1)**2
constraints:
  follower: 2*(y - 1) - 1.5*x + price @ [1, -0.5, 1] == 0
  pairs:
    complementary: [slack, price]
