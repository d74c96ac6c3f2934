"""Triggering models, RR-T-sets and forward cascades.

`base` says what a model can do under a `campaign`'s rules, and `models` picks one: `classic` (IC,
LT), or `custom` for a user's `triggering` function. They yield `rr_sets`, and cascades for
`scoring`. The kernels of `classic` are `arc_table`, `walks`, `lt_cascades`, `bitwise` and
`components`.
"""
