"""Tools that every layer uses, and that know nothing of networks.

- `option`: how an option is declared.
- `checks`: checks of a caller's arguments.
- `messages`: pieces of generated sentences.
- `files`: files that appear whole or not at all, and the container for stored arrays.
- `safe_csv`: CSV that a spreadsheet will not run as formulas.
- `streams`: random streams named by their purpose.
- `threads`: parallel work whose result does not depend on the threads.
- `primitives`: small operations that compiled kernels inline.
- `bit_rows`: rows of random bits that kernels keep in vector registers.
- `progress`: progress bars.
- `plugins`: imports users' functions.
"""
