"""A stationary distribution of a Markov chain whose every state leads to two neighbours."""

import numpy as np

import arena

_UNSEEN = -1
_NO_FLOW = 1e-60  # a state that leaks less counts as closed, so that no weight overflows


@arena.compiled
class Chain:
    """State i moves to `targets[i] + 1` with chance `shares[i]`, and otherwise to `targets[i]`.

    `solve` leaves the distribution in the first `size` entries of `states` and `weights`.
    """

    def __init__(self, count: int) -> None:
        self.targets, self.states = np.zeros((2, count), np.int64)
        self.shares, self.weights = np.zeros((2, count))
        self.places = np.full(count, _UNSEEN)  # where a state is in `states`
        self.flows = np.zeros((count, count))
        self.size = 0

    def solve(self, start: int) -> None:
        """State reduction (Grassmann, Taksar and Heyman), on the states that `start` reaches."""
        self._explore(start)
        self._note_flows()
        self._weigh(self._reduce())

    def _explore(self, start: int) -> None:
        """List the states that can be reached, nearest first."""
        for place in range(self.size):
            self.places[self.states[place]] = _UNSEEN
        self.states[0], self.places[start], self.size = start, 0, 1
        place = 0
        while place < self.size:
            for step in range(2):
                target = self.targets[self.states[place]] + step
                if self._chance(place, step) > 0 and self.places[target] == _UNSEEN:
                    self.states[self.size], self.places[target] = target, self.size
                    self.size += 1
            place += 1

    def _note_flows(self) -> None:
        for place in range(self.size):
            for other in range(self.size):
                self.flows[place, other] = 0.0
            for step in range(2):
                chance = self._chance(place, step)
                if chance > 0:
                    self.flows[place, self.places[self.targets[self.states[place]] + step]] = chance

    def _reduce(self) -> int:
        """Bypass the states from the last on, up to one that never returns to those before it."""
        flows = self.flows
        for last in range(self.size - 1, 0, -1):
            outflow = 0.0
            for target in range(last):
                outflow += flows[last, target]
            if outflow < _NO_FLOW:
                return last
            for source in range(last):
                if flows[source, last] > 0:
                    flows[source, last] /= outflow
                    for target in range(last):
                        flows[source, target] += flows[source, last] * flows[last, target]
        return 0

    def _weigh(self, root: int) -> None:
        """Put the states back in turn. Those before the root are transient, and get no weight."""
        total = 0.0
        for target in range(self.size):
            inflow = 1.0 if target == root else 0.0
            for source in range(root, target):
                inflow += self.weights[source] * self.flows[source, target]
            self.weights[target] = inflow
            total += inflow
        for place in range(self.size):
            self.weights[place] /= total

    def _chance(self, place: int, step: int) -> float:
        share = float(self.shares[self.states[place]])
        return share if step else 1 - share
