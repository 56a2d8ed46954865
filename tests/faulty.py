"""A loose plugin file whose strategies go wrong in every way."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import attrs
import numpy as np

import arena


def misbehave(how):
    if how == "raise":
        raise RuntimeError("a bug in the plugin")
    if how == "exit":
        sys.exit(3)
    if how == "interrupt":
        raise KeyboardInterrupt
    if how == "die":
        os._exit(7)
    if how == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "segfault":
        ctypes.string_at(0)
    if how == "read":
        input()
    if how == "hog":
        sum(range(10**18))  # C code that never lets go of the interpreter
    if how == "print":
        print("noise from print \x1b[2J")
        os.write(1, b"noise from C\n")
        subprocess.run([sys.executable, "-c", "print('noise from a child')"], check=True)
    if how == "sleep":
        time.sleep(3600)
    while how == "loop":
        pass


@attrs.define
class Saboteur:
    """Misbehaves in one round, unless the file `unless` exists. It can sit in either seat."""

    how: str
    at: int = 5
    unless: str = ""
    pause: float = 0.0
    work: float = 0.0  # processor seconds for each move
    round: int = attrs.field(init=False, default=1)

    def __attrs_post_init__(self):
        if self.at == 0:
            misbehave(self.how)

    def predict(self):
        if self.round == self.at and not (self.unless and Path(self.unless).exists()):
            Path(f"reached-{os.getpid()}").touch()
            misbehave(self.how)
        if self.pause:
            time.sleep(self.pause)
        if self.work:
            until = time.process_time() + self.work
            while time.process_time() < until:
                pass
        return 0.5

    choose = predict

    def observe(self, prediction, outcome):
        self.round += 1


@attrs.define
class SignSaboteur:
    how: str

    def label(self, board, cell):
        if cell == 4:
            misbehave(self.how)
        return 1


@arena.compiled
@attrs.define
class CompiledSaboteur:
    """In round 5: 0 loops for ever, 1 writes out of bounds, 2 says NaN, 3 divides by zero."""

    how: int
    round: int = attrs.field(init=False, default=1)
    table: np.ndarray = attrs.field(init=False, factory=lambda: np.zeros(4))

    def predict(self):
        while self.round == 5 and self.how == 0:
            self.table[0] += 1
        if self.round == 5 and self.how == 1:
            self.table[10**9] = 1
        if self.round == 5 and self.how == 2:
            return np.nan
        return 0.5 if self.how != 3 else 1 / (5 - self.round)

    choose = predict

    def observe(self, prediction, outcome):
        self.round += 1


@arena.hookimpl
def arena_forecasters():
    return {"saboteur": Saboteur, "compiled_saboteur": CompiledSaboteur}


@arena.hookimpl
def arena_adversaries():
    return arena_forecasters()


@arena.hookimpl
def arena_labelers():
    return {"saboteur": SignSaboteur}
