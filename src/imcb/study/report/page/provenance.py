"""The config as the page shows it, without this machine's paths or any passwords."""

from pathlib import PurePosixPath, PureWindowsPath
from typing import Any
from urllib.parse import urlsplit


def without_private_parts(value: Any) -> Any:
    """Cut absolute paths down to the file's name, and take passwords and tokens out of URLs."""
    if isinstance(value, dict):
        named_first = sorted(value, key=lambda key: key != "name")
        return {key: without_private_parts(value[key]) for key in named_first}
    if isinstance(value, list):
        return [without_private_parts(item) for item in value]
    if not isinstance(value, str):
        return value
    if value.startswith(("http://", "https://")):
        url = urlsplit(value)
        return f"{url.scheme}://{url.netloc.rpartition('@')[2]}{url.path}"
    for path in (PurePosixPath(value), PureWindowsPath(value)):
        if path.is_absolute() or value.startswith(("~/", "../")):
            return f"…/{path.name}"
    return value
