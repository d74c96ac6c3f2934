"""What a call of the API does between its arguments and its result.

`setting` joins the network, the model and the campaign, and scores seeds in them. `choosing` adds
the `budgets` and runs the algorithm. `analysis` is what a page adds.
"""
