# Budgets as in the paper's text, not as in its Table 3.
name: reading-floor
rounding: floor
