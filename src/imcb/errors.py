"""The one exception that bad input raises."""


class InputError(ValueError):
    """A file, flag, argument or config value cannot be used. The message names the cause.

    Examples
    --------
    >>> import imcb
    >>> imcb.evaluate([("Ana", "Ben")], ["Cai"])
    Traceback (most recent call last):
    imcb.errors.InputError: seeds: the network has no node 'Cai'
    """
