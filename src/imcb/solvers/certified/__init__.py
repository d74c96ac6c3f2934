"""Seeds with a proof.

`rounds` sizes the rounds of a `proof`. Each draws a `sample`, runs a
`search` that is `improving` the seeds and lowering the `dual` bound, and ends in `binomial` bounds.
`fewest` puts several proofs together to find the fewest seeds that reach a target.
"""
