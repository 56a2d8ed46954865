"""Plugins that are a single file."""

import hashlib
import re
import sys
from pathlib import Path
from types import ModuleType

import attrs

from arena._text import fold

_SOURCE_ATTRIBUTE = "__arena_file__"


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
        module_name = f"arena_loose_{self.name}_{self.digest[:12]}"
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
