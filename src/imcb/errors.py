"""The one exception that bad input raises."""


class InputError(ValueError):
    """A file, flag, argument or config value cannot be used; the message names the cause."""
