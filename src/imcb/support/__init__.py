"""What every layer uses, and what knows nothing of networks.

`checks` and `messages` word refusals; `files` and `safe_csv` write; `streams`, `threads` and
`primitives` make parallel work repeatable; `progress` draws bars; `plugins` imports users' code.
"""
