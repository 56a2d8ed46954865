"""Plugins that are a single file."""

import hashlib
import os
import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import attrs

from arena._log import logger
from arena._text import fold

_SOURCE_ATTRIBUTE = "__arena_file__"
_SLOW_SECONDS = 5


@attrs.frozen
class LooseFile:
    """A plugin file with its source, which travels to the workers so that all run the same code."""

    path: Path
    source: bytes = attrs.field(repr=False)

    @property
    def name(self) -> str:
        return re.sub(r"\W", "_", fold(self.path.stem))

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source).hexdigest()

    def load(self) -> ModuleType:
        """Run the source as a module, once in each process."""
        mark = hashlib.sha256(os.fsencode(self.path) + b"\0" + self.source).hexdigest()
        module_name = f"arena_loose_{self.name}_{mark[:12]}"
        loaded = sys.modules.get(module_name)
        if loaded is not None and getattr(loaded, _SOURCE_ATTRIBUTE) == self:
            return loaded
        module = ModuleType(module_name)
        module.__file__ = str(self.path)
        setattr(module, _SOURCE_ATTRIBUTE, self)
        sys.modules[module_name] = module
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[module_name]
            raise
        return module


def loose_file_of(module_name: str) -> LooseFile | None:
    file: LooseFile | None = getattr(sys.modules.get(module_name), _SOURCE_ATTRIBUTE, None)
    return file


@contextmanager
def told_if_slow(path: Path) -> Iterator[None]:
    """Says where a file has got to if loading it takes long, so that no hang is silent."""
    loader = threading.get_ident()

    def tell() -> None:
        frames = traceback.extract_stack(sys._current_frames()[loader])
        lines = [f", at line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        logger().warning(
            f"{path} is still loading{''.join(lines[-1:])}. Ctrl-C stops it. Put code that should "
            'not run on import under if __name__ == "__main__":'
        )

    timer = threading.Timer(_SLOW_SECONDS, tell)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
