"""Seeds with a proof.

`rounds` sizes the rounds of a `proof`. Each draws a `sample` of what `strata` cannot count exactly,
and runs a `search` that is `improving` the seeds and lowering the `dual` bound. `checking` then
tries the seeds on fresh draws. The confidence bounds are `binomial` for sets and `betting` for
cascades.
"""
