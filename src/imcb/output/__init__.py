"""Results for a person. This layer sees a result as the fields of its JSON.

`text` and `result_page` share their `phrases`, and pages are built from the `kit`. `destinations`
are the files to write, `terminal` is how a command behaves, and `inspection` is `imcb inspect`.
`tradeoff` shows a curve.
"""
