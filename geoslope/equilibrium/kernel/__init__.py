"""The compiled solver. It sees flat arrays only, and a mass that slides toward -x.

One surface goes through `parts` (split at every boundary), `quadrature` (loads at integration
points), `interslice` (the method's assumption), `balance` (Newton's method) and `admissibility`.
`evaluate` runs them in that order. `yield_acceleration` stands in for `balance` to solve for kh,
`curved_strength` iterates on envelopes that are not straight, and `resampling` solves one surface for many sets of
soil values. `crossings`, `supports`, `mobilisation` and `variable_strength` run only on sections that need
them. The equations are in docs/theory/methods.md.
"""
