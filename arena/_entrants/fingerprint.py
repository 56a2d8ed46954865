"""Fingerprints of code and data, which decide when a stored result is stale."""

import dis
import hashlib
import inspect
import pickle
import re
import sys
import types
from collections.abc import Iterable, Mapping
from functools import cache, cached_property, partial
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any

import attrs

from arena._plugins.installed import installed_entry_points
from arena._plugins.loose import LooseFile, loose_file_of
from arena._sqlite_files import is_of_the_arena, opened

_IMPORT = re.compile(rb"^[ \t]*(?:from[ \t]+(\w+)|import[ \t]+([\w., \t]+))", re.MULTILINE)
# What running the arena inside a package's folder leaves there is not that package's data.
_NOT_DATA = re.compile(r".*\.(pyc|nbi|nbc|db|db-wal|db-shm|db-journal|html|log)|.*~")
_VOLATILE = {"__dict__", "__weakref__", "__doc__", "__module__", "__firstlineno__", "__slotnames__"}
_VOLATILE |= {"_abc_impl", "__dataclass_fields__", "__dataclass_params__", "__annotate_func__"}


def sha256_of(parts: Iterable[str | bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else part.encode(errors="backslashreplace")
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


def _files_under(path: Path) -> dict[str, Path]:
    if not path.is_dir():
        return {"": path}
    relative = {file.relative_to(path).as_posix(): file for file in path.rglob("*")}
    return {
        name: file
        for name, file in sorted(relative.items())
        if file.is_file() and not _NOT_DATA.fullmatch(name) and "/." not in f"/{name}"
        if not is_of_the_arena(file)
    }


def _digest_of_files(files: Mapping[str, Path]) -> str:
    def content(file: Path) -> str:
        with opened(file) as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    return sha256_of(part for name, file in files.items() for part in (name, content(file)))


def digest_of_path(path: Path) -> str:
    return _digest_of_files(_files_under(path))


def _package_files(package: str) -> dict[str, Path] | None:
    """The files that a fresh process would import under this top-level name."""
    spec = _importable(package)
    if spec is None:
        return None
    places = spec.submodule_search_locations or [spec.origin or ""]
    paths = [Path(place) for place in places if place and Path(place).exists()]
    return {name: file for path in paths for name, file in _files_under(path).items()}


def _importable(package: str) -> ModuleSpec | None:
    if package == "__main__":
        return None
    return next(filter(None, (finder.find_spec(package, None) for finder in sys.meta_path)), None)


def digest_of_package(package: str, with_data: bool = True) -> str | None:
    """None when the package is not installed."""
    files = _package_files(package)
    if files is None:
        return None
    return _digest_of_files({n: f for n, f in files.items() if with_data or f.suffix == ".py"})


@attrs.frozen
class Sources:
    """The code behind some classes or functions."""

    files: frozenset[LooseFile] = frozenset()
    packages: frozenset[str] = frozenset()
    # Modules that a fresh process could not import, so that their classes travel by value.
    unimportable: frozenset[str] = frozenset()

    def __or__(self, other: "Sources") -> "Sources":
        return Sources(
            self.files | other.files,
            self.packages | other.packages,
            self.unimportable | other.unimportable,
        )


class Fingerprinter:
    """Reads each package once; make a new one for each run."""

    def __init__(self) -> None:
        self._plugin_packages = {p.module.partition(".")[0] for p, _ in installed_entry_points()}
        self.package_digest = cache(digest_of_package)
        self._imports_of_package = cache(self._scan_package)
        self.is_followed = cache(self._is_plugin_or_local)
        self._digests: dict[int, tuple[Any, str]] = {}

    def digest(self, target: Any) -> str:
        """Of a class or function: its package, its bases' and the plugins that they use."""
        if id(target) not in self._digests:
            self._digests[id(target)] = target, self._compute_digest(target)
        return self._digests[id(target)][1]

    def _compute_digest(self, target: Any) -> str:
        sources = self.sources(target)
        name = getattr(target, "__qualname__", "<locals>")
        parts = [name, *sorted(file.digest for file in sources.files)]
        parts += [self.package_digest(package) or "" for package in sorted(sources.packages)]
        if sources.unimportable or "<" in name:
            parts.append(digest_of_value(target))
        return sha256_of(parts)

    def sources(self, target: Any) -> Sources:
        while isinstance(target, partial):
            target = target.func
        owners = target.__mro__ if inspect.isclass(target) else [target]
        files, pending, unimportable = set(), set(), set()
        for owner in owners:
            module = getattr(owner, "__module__", None) or "__main__"
            package = module.partition(".")[0]
            if file := loose_file_of(module):
                files.add(file)
                pending |= self._followed_imports([file.source])
            elif _importable(package) is None:
                unimportable.add(module)
                used = _Walk(owner).packages
                pending |= {name for name in used if self.is_followed(name)}
            elif package != "arena" and package not in sys.stdlib_module_names:
                pending.add(package)
        packages: set[str] = set()
        while pending:
            packages.add(package := pending.pop())
            pending |= self._imports_of_package(package) - packages
        return Sources(frozenset(files), frozenset(packages), frozenset(unimportable))

    def _scan_package(self, package: str) -> set[str]:
        files = (_package_files(package) or {}).values()
        return self._followed_imports(file.read_bytes() for file in files if file.suffix == ".py")

    def _followed_imports(self, sources: Iterable[bytes]) -> set[str]:
        names = {
            words[0].partition(".")[0]
            for source in sources
            for single, several in _IMPORT.findall(source)
            for item in (single or several).decode().split(",")
            if (words := item.split())
        }
        return {name for name in names if self.is_followed(name)}

    def _is_plugin_or_local(self, package: str) -> bool:
        """Other plugins and the user's own modules count as source; installed libraries do not."""
        if not package or package == "arena" or package in sys.stdlib_module_names:
            return False
        spec = _importable(package)
        if spec is None or spec.origin is None:
            return False
        installed = {"site-packages", "dist-packages"} & set(Path(spec.origin).parts)
        return package in self._plugin_packages or not installed


def digest_of_value(value: Any) -> str:
    """A fingerprint of something that has no file, such as a class defined in a notebook."""
    return sha256_of(_Walk(value).parts)


class _Walk:
    """Describes a value, and the code and globals that it reaches, the same way in any process."""

    def __init__(self, value: Any) -> None:
        self.parts: list[str | bytes] = []
        self.packages: set[str] = set()
        self._seen: dict[int, Any] = {}
        self._visit(value)

    def _visit(self, value: Any) -> None:
        if value is None or isinstance(value, str | bytes | int | float | complex | Path):
            self.parts.append(repr(value))
        elif isinstance(value, list | tuple):
            self.parts.append(f"{len(value)} items")
            if isinstance(value, tuple) or self._first_visit(value):
                for item in value:
                    self._visit(item)
        elif isinstance(value, set | frozenset):
            self.parts += sorted(digest_of_value(item) for item in value)
        elif self._first_visit(value):
            self._visit(self._contents(value))

    def _first_visit(self, value: Any) -> bool:
        first = id(value) not in self._seen
        self._seen[id(value)] = value  # kept alive, so that its id is not used again
        return first

    def _contents(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return [(key, item) for key, item in value.items() if key not in _VOLATILE]
        if isinstance(value, types.ModuleType):
            self.packages.add(value.__name__.partition(".")[0])
            return value.__name__
        if isinstance(value, types.CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames
        if isinstance(value, type | types.FunctionType):
            return self._definition(value)
        if isinstance(value, staticmethod | classmethod):
            return value.__func__
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, cached_property):
            return value.func
        if isinstance(value, attrs.Attribute):
            return value.name, value.default, value.converter, value.validator
        if hasattr(value, "__wrapped__"):
            return value.__wrapped__
        try:
            reduced = value.__reduce_ex__(4)
            if isinstance(reduced, str):
                return reduced
            return [list(part) if hasattr(part, "__next__") else part for part in reduced]
        except (TypeError, pickle.PicklingError, AttributeError):
            return type(value).__name__

    def _definition(self, value: type | types.FunctionType) -> Any:
        package = (value.__module__ or "__main__").partition(".")[0]
        if "<" not in value.__qualname__ and _importable(package) is not None:
            self.packages.add(package)
            return value.__module__, value.__qualname__
        if isinstance(value, type):
            return value.__name__, value.__bases__, vars(value)
        names, pending = set[str](), [value.__code__]
        while pending:
            code = pending.pop()
            names.update(code.co_names)
            imports = [i.argval for i in dis.get_instructions(code) if i.opname == "IMPORT_NAME"]
            self.packages.update(module.partition(".")[0] for module in imports)
            pending += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
        used = {name: value.__globals__[name] for name in sorted(names & value.__globals__.keys())}
        closed = inspect.getclosurevars(value).nonlocals if value.__closure__ else {}
        return value.__code__, value.__defaults__, value.__kwdefaults__, used, closed
