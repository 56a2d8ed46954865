"""Opponents that are made to be searched: each is a family, for `arena attack` to pick from."""

import arena
from arena_attacks.edge import Edge
from arena_attacks.path import Path
from arena_attacks.pusher import Pusher
from arena_attacks.squeeze import Squeeze
from arena_attacks.switch import Switch
from arena_attacks.wedge import Wedge


@arena.hookimpl
def arena_adversaries() -> dict[str, type]:
    return {"edge": Edge, "path": Path, "pusher": Pusher, "switch": Switch, "wedge": Wedge}


@arena.hookimpl
def arena_pointers() -> dict[str, type]:
    return {"squeeze": Squeeze}
