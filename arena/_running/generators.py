"""The global generators of `random` and `numpy.random`, which plugins may use in place of `rng`."""

import random
import threading
from typing import Any

import numpy as np


def seed_global_generators(seed: int) -> None:
    random.seed(seed >> 32)
    np.random.seed(seed % 2**32)


class _Loan:
    """A `with` block after which the generators are as the user left them.

    Blocks may overlap in several threads: the first to start saves, and the last to end restores.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._borrowers = 0
        self._states: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._borrowers:
                self._states = random.getstate(), np.random.get_state(legacy=False)
            self._borrowers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._borrowers -= 1
            if not self._borrowers:
                random.setstate(self._states[0])
                np.random.set_state(self._states[1])


global_generators_kept = _Loan()
