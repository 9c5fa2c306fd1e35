# Haverly's pooling problem: two crudes share a pool, and the blends have limits on sulphur. The best
# profit is 400.
name: pooling
variables:
  crude: {size: 2, lower: 0, start: 50}
  pooled: {size: 2, lower: 0, start: 50}
  direct: {size: 2, lower: 0, start: 50}
  sulphur: {lower: 0.01, upper: 0.03, start: 0.015}
expressions:
  blend: pooled + direct
maximize: "[9, 15] @ blend - [6, 16] @ crude - 10 * sum(direct)"
constraints:
  mass: sum(crude) == sum(pooled)
  quality: "[0.03, 0.01] @ crude == sulphur * sum(pooled)"
  limits: sulphur * pooled + 0.02 * direct <= [0.025, 0.015] * blend
  demand: blend <= [100, 200]
