"""When the balanced solver goes on to a larger sample."""

from types import SimpleNamespace

import numpy as np
import pytest

from imcb.solvers.balance.rounds import Proved, run_rounds
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.settings import Settings


@pytest.mark.parametrize(
    ("usual_room", "memory_room", "stop"),
    [(1, 4.2, "memory"), (1, 6, "reached"), (4.2, 4.2, "reached"), (3, 3, "memory")],
)
def test_an_unusually_large_sample_is_drawn_only_with_room_to_spare(usual_room, memory_room, stop):
    # The first round has twice the allowed error, so it needs a sample four times as large.
    rounds = iter([Proved(np.array([0]), 0.9, 1, 0), Proved(np.array([0]), 0.96, 1, 0)])
    search = SimpleNamespace(
        problem=SimpleNamespace(settings=Settings(ratio=0.95)),
        sample=SimpleNamespace(drawn=np.array([1000])),
        ledger=Ledger(Settings()),
        usual_room=lambda counts: usual_room,
        room=lambda counts: {"memory": memory_room},
        growth_in_time=lambda: np.inf,
        advance=lambda *arguments: None,
    )
    _, certificate = run_rounds(search, lambda: next(rounds))
    assert certificate.stop == stop
