"""Writing a new plugin that already works."""

import keyword
import re
import sys
from pathlib import Path

import jinja2

from arena._games.roles import ROLES
from arena._input import one_of
from arena._plugins.registry import Registry
from arena._text import brief, fold
from arena.exceptions import InputError


def write_plugin(name: str, role: str, loose: bool) -> tuple[list[Path], list[str]]:
    """The files written, in the current folder, and the commands to try next."""
    one_of(role, ROLES, "role")
    name = _checked_name(name, role, loose)
    root = Path(f"{name}.py" if loose else name)
    files = {root: "strategy.py"}
    if not loose:
        files = {
            root / "pyproject.toml": "pyproject.toml",
            root / "src" / f"arena_{name}" / "__init__.py": "strategy.py",
            root / "tests" / f"test_{name}.py": "test.py",
            root / "tournament.toml": "tournament.toml",
        }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("arena._scaffold", "templates"),
        keep_trailing_newline=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    cls = name.title().replace("_", "")
    fields = {"name": name, "role": ROLES[role], "cls": cls + "_" * keyword.iskeyword(cls)}
    if root.exists():
        raise InputError(f"{root} exists already, and is left as it is; choose another name")
    try:
        for path, template in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as stream:
                stream.write(environment.get_template(f"{template}.jinja").render(fields))
    except OSError as error:
        raise InputError(f"{root} cannot be written: {error.strerror}") from error
    return list(files), _next_steps(name, role, loose)


def _checked_name(written: str, role: str, loose: bool) -> str:
    name = fold(written.removesuffix(".py") if loose else written)
    if not re.fullmatch(r"[a-z]([a-z0-9_]{0,62}[a-z0-9])?", name):
        raise InputError(
            f"{brief(written)} cannot be a name: use up to 64 letters a to z, digits and _, with a "
            "letter first"
        )
    registry = Registry(installed=())
    taken = {offer.name for offer in registry.offers if offer.kind == role}
    taken |= {plugin.name for plugin in registry.plugins}
    if name in taken or (loose and name in {"arena", "attrs", "numpy", *sys.stdlib_module_names}):
        raise InputError(f"{name!r} would hide a built-in or a module; try 'my_{name}'")
    return name


def _next_steps(name: str, role: str, loose: bool) -> list[str]:
    if not loose:
        return [
            f"cd {name}",
            "pip install -e .",
            f"arena check {name}",
            "arena run tournament.toml",
        ]
    match = {
        "forecaster": f"{name} ramp --horizon 10000",
        "adversary": f"foster_hart {name} --horizon 10000",
        "pointer": f"{name} recursive --cells 64 --rounds 64",
        "labeler": f"bisect {name} --cells 64 --rounds 64",
    }
    return [f"arena check {name}.py", f"arena match {match[role]} --plugin {name}.py"]
