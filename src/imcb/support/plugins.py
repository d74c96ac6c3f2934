"""Functions named as `module:function`."""

import importlib
import os
import sys
from collections.abc import Callable
from typing import Any

from imcb.errors import InputError


def load_function(reference: str) -> Callable[..., Any]:
    """Import `module:function` from the installed packages, else from the current folder."""
    module_name, _, function_name = reference.partition(":")
    if not all(part.isidentifier() for part in [*module_name.split("."), function_name]):
        raise InputError(f"{reference!r} is not of the form module:function")
    if not module_name.startswith("imcb.") and os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        module = importlib.import_module(module_name)
    except (ImportError, SyntaxError) as error:
        raise InputError(f"{reference}: cannot import {module_name}: {error}") from error
    function = getattr(module, function_name, None)
    if not callable(function):
        raise InputError(f"{reference}: {module_name} has no function {function_name}")
    return function
