"""The calibration arena: tournaments for online calibration and sign preservation.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that a worker or
`arena --help` pays only for what it needs.
"""

from typing import Any

import lazy_loader

_public_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("calibration-arena")
    globals()[name] = _public_name(name)
    return globals()[name]
