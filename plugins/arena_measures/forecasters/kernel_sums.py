"""Sums of residuals under the kernel exp(-|p - q| / width), in O(log t) time.

The kernel factorises. The rounds below p add exp(-p / width) times the sum of their residuals
scaled by exp(q / width), and those above likewise with the signs swapped. A search tree of past
predictions holds both sums for each subtree; random priorities keep it shallow (a treap).
"""

import math

import numpy as np

import arena

NONE, LEFT, RIGHT = 0, 0, 1  # node 0 stands for no node, and its sums are zero
_MIXER = 0x2C1B3C6D


@arena.compiled
class KernelSums:
    """`upward` sums reach the points above a prediction, and `downward` ones those below."""

    def __init__(self, capacity: int, width: float) -> None:
        self.width = float(width)
        self.root, self.size = NONE, 0
        self.points, self.own_upward, self.own_downward = np.zeros((3, capacity + 1))
        self.upward, self.downward = np.zeros((2, capacity + 1))
        self.children = np.zeros((capacity + 1, 2), np.int32)
        self.parents = np.zeros(capacity + 1, np.int32)

    def add(self, point: float, residual: float) -> None:
        node = self._node_of(point)
        scale = math.exp(point / self.width)
        self.own_upward[node] += residual * scale
        self.own_downward[node] += residual / scale
        while node != self.root and _priority(node) > _priority(int(self.parents[node])):
            self._lift(node)
        while node != NONE:
            self._refresh(node)
            node = int(self.parents[node])

    def _node_of(self, point: float) -> int:
        """A new leaf, if the point has no node yet."""
        parent, side, node = NONE, LEFT, self.root
        while node != NONE and self.points[node] != point:
            parent, side = node, int(point > self.points[node])
            node = int(self.children[parent, side])
        if node == NONE:
            self.size = node = self.size + 1
            self.points[node] = point
            self._hang(node, parent, side)
        return node

    def _lift(self, node: int) -> None:
        """Rotate the node above its parent."""
        parent = int(self.parents[node])
        above, side = int(self.parents[parent]), int(self.children[parent, RIGHT] == node)
        self._hang(node, above, int(self.children[above, RIGHT] == parent))
        self._hang(int(self.children[node, 1 - side]), parent, side)
        self._hang(parent, node, 1 - side)
        self._refresh(parent)

    def _hang(self, node: int, parent: int, side: int) -> None:
        self.parents[node] = parent
        if parent == NONE:
            self.root = node
        else:
            self.children[parent, side] = node

    def _refresh(self, node: int) -> None:
        left, right = int(self.children[node, LEFT]), int(self.children[node, RIGHT])
        self.upward[node] = self.upward[left] + self.own_upward[node] + self.upward[right]
        self.downward[node] = self.downward[left] + self.own_downward[node] + self.downward[right]


def _priority(node: int) -> int:
    """A hash of the node's number, within 64 bits so that both engines agree."""
    mixed = node * _MIXER & 0xFFFFFFFF
    mixed = (mixed ^ mixed >> 15) * _MIXER & 0xFFFFFFFF
    return mixed ^ mixed >> 13
