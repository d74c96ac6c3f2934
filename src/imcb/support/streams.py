"""Random streams named by what they are for, so that no result depends on the order of work."""

import hashlib
import json


def derive_seed(seed: int, *identity: str | int | float) -> int:
    """Return the 64-bit seed of the stream that `identity` names under `seed`.

    >>> derive_seed(1, "score", 3) == derive_seed(1, "score", 3) != derive_seed(1, "score", 4)
    True
    """
    name = json.dumps([int(seed), *map(str, identity)]).encode()
    return int.from_bytes(hashlib.blake2b(name, digest_size=8).digest(), "little")
