"""Results as text, as files and as a page, and the terminal that a command writes to."""
