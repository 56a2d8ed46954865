"""Loading plugins and looking up what they offer."""

import copy
import inspect
import re
import traceback
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs
import pluggy

from arena._games.roles import ROLES
from arena._input import Problems
from arena._log import logger
from arena._plugins import hooks
from arena._plugins.hookless import strategies_defined_in
from arena._plugins.installed import installed_entry_points
from arena._plugins.loose import LooseFile, told_if_slow
from arena._plugins.metric import facts_of
from arena._plugins.output import prints_to_stderr
from arena._text import brief, describe_error, fold, suggest
from arena._textfile import read_bytes
from arena.exceptions import InputError

DISTRIBUTION = "calibration-arena"
METRIC = "metric"
_HOOK_OF = {role.name: f"arena_{role.plural}" for role in ROLES.values()} | {
    METRIC: "arena_metrics"
}
_HOOKS = [*_HOOK_OF.values(), "arena_match_finished"]


@attrs.frozen
class Plugin:
    """Where strategies come from: an installed distribution or a loose file."""

    name: str
    origin: str
    version: str
    built_in: bool = False
    file: LooseFile | None = None


@attrs.frozen
class Offer:
    """One strategy class or metric function, under the name that a plugin gave it."""

    kind: str
    name: str
    target: Any
    plugin: Plugin

    @property
    def qualified_name(self) -> str:
        return f"{self.plugin.name}.{self.name}"


class Registry:
    """The installed plugins and some loose files. There is no global one.

    Given `installed`, it loads no third party's distribution but those that it names. Unless it is
    `patient`, it says so when a file takes long to load.
    """

    def __init__(
        self,
        files: Iterable[Path] = (),
        installed: Iterable[str] | None = None,
        patient: bool = False,
    ) -> None:
        self.offers: list[Offer] = []
        self._manager = _new_manager()
        self._modules: dict[Plugin, object] = {}
        self._reported: set[object] = set()
        with prints_to_stderr(), Problems() as problems:
            self._load_installed(None if installed is None else {*map(fold, installed)})
            for path in dict.fromkeys(path.resolve() for path in files):
                with problems.at(), nullcontext() if patient else told_if_slow(path):
                    self._load_file(path)

    def with_file(self, path: Path) -> "Registry":
        """A copy, for looking up only, that has this file's offers too."""
        wider = copy.copy(self)
        wider.offers, wider._manager, wider._modules = list(self.offers), _new_manager(), {}
        with prints_to_stderr():
            wider._load_file(path.resolve())
        return wider

    def offers_of(self, path: Path) -> list[Offer]:
        return [o for o in self.offers if o.plugin.file and o.plugin.file.path == path.resolve()]

    def knows(self, kind: str, name: str) -> bool:
        return bool(self._named(kind, name))

    def metric_to_rank_by(self, name: str) -> Offer:
        offer = self.find(METRIC, name)
        if not facts_of(offer.target).ranks:
            raise InputError(
                f"nothing can be ranked by {offer.name}, since lower is not better; "
                "only `arena score` takes it"
            )
        return offer

    @property
    def plugins(self) -> list[Plugin]:
        return list(self._modules)

    def find(self, kind: str, name: str) -> Offer:
        """What a name means: a user's offer shadows a built-in, and `plugin.name` picks one."""
        candidates = self._named(kind, name)
        chosen = _preferred(candidates)
        if not chosen:
            raise InputError(self._unknown(kind, name))
        if len(chosen) > 1:
            claims = " and ".join(f"{o.qualified_name} ({o.plugin.origin})" for o in chosen)
            distinct = len({offer.qualified_name for offer in chosen}) == len(chosen)
            advice = "write the one you mean" if distinct else "leave one out, or rename it"
            raise InputError(f"the {kind} {name!r} is claimed by {claims}; {advice}")
        if len(candidates) > 1:
            built_in = next(offer for offer in candidates if offer.plugin.built_in)
            self._warn_once(
                built_in,
                f"The {kind} {chosen[0].name!r} of {chosen[0].plugin.origin} shadows a built-in; "
                f"write {built_in.qualified_name} for that one",
            )
        return chosen[0]

    def shortest_name(self, offer: Offer) -> str:
        """The bare name where that picks this offer, else `plugin.name`."""
        picked = _preferred(self._named(offer.kind, offer.name))
        return offer.name if picked == [offer] else offer.qualified_name

    def offer_of(self, kind: str, target: object) -> Offer | None:
        return next((o for o in self.offers if o.kind == kind and o.target is target), None)

    def metrics(self) -> dict[str, Offer]:
        return {self.shortest_name(offer): offer for offer in self.offers if offer.kind == METRIC}

    @property
    def has_listeners(self) -> bool:
        return bool(self._manager.hook.arena_match_finished.get_hookimpls())

    def notify_finished(self, result: object) -> None:
        """Call each plugin's hook on its own, so that one that raises stops nothing else."""
        with prints_to_stderr():
            for plugin in self._modules:
                try:
                    self._call(plugin, "arena_match_finished", result=result)
                except (Exception, SystemExit) as error:
                    self._warn_once(
                        plugin,
                        f"arena_match_finished of {plugin.origin} raised {describe_error(error)}",
                    )

    def _named(self, kind: str, name: str) -> list[Offer]:
        wanted = fold(name)
        return [o for o in self.offers if o.kind == kind and wanted in (o.name, o.qualified_name)]

    def _unknown(self, kind: str, name: str) -> str:
        offers = [offer for offer in self.offers if offer.kind == kind]
        choices = suggest(name, [o.qualified_name if "." in name else o.name for o in offers])
        if others := [other for other in _HOOK_OF if self._named(other, name)]:
            return f"{name!r} is among the {_HOOK_OF[others[0]][6:]}, so it is no {kind}. {choices}"
        if not any(plugin.file for plugin in self._modules):
            choices += " A loose file's are known only with --plugin FILE, or under `plugins`."
        return f"there is no {kind} called {brief(name)}. {choices}"

    def _warn_once(self, subject: object, message: str) -> None:
        if subject not in self._reported:
            self._reported.add(subject)
            logger().warning(message)

    def _load_installed(self, wanted: set[str] | None) -> None:
        for point, (origin, version) in installed_entry_points():
            plugin = Plugin(fold(point.name), origin, version, built_in=origin == DISTRIBUTION)
            if not (plugin.built_in or wanted is None or {plugin.name, fold(origin)} & wanted):
                continue
            try:
                self._register(plugin, point.load())
            except (Exception, SystemExit) as error:
                self._warn_once(
                    plugin,
                    f"The plugin {point.name!r} of {origin} failed to load and is left out: "
                    + describe_error(error),
                )

    def _load_file(self, path: Path) -> None:
        file = LooseFile(path, read_bytes(path))
        try:
            self._register(Plugin(file.name, str(path), file.digest[:12], file=file), file.load())
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
            problem = describe_error(error)
            if isinstance(error, ImportError) and path.with_name(f"{error.name}.py").exists():
                problem += (
                    ". A loose file cannot import its neighbours; `arena new` makes a package"
                )
            raise InputError(f"{path}{''.join(lines[-1:])} failed to load: {problem}") from error

    def _register(self, plugin: Plugin, module: object) -> None:
        registered_as = f"{plugin.name} of {plugin.origin}"
        if self._manager.is_registered(module) or self._manager.has_plugin(registered_as):
            raise InputError("it is registered already, under another entry point")
        try:
            self._modules[plugin] = module
            self._manager.register(module, name=registered_as)  # which may fail half way
            implemented = [caller.name for caller in self._manager.get_hookcallers(module) or ()]
            for name in set(_HOOKS).difference(implemented):
                if inspect.isfunction(getattr(module, name, None)):
                    raise InputError(f"{name} lacks the mark @arena.hookimpl")
            for name in set(implemented).difference(_HOOKS):
                callers = getattr(self._manager.hook, name).get_hookimpls()
                if not all(impl.optionalhook for impl in callers if impl.plugin is module):
                    raise InputError(f"there is no hook called {name!r}. {suggest(name, _HOOKS)}")
            if not implemented and not (plugin.file and isinstance(module, ModuleType)):
                raise InputError("it has no function marked @arena.hookimpl, so it offers nothing")
            if not implemented and isinstance(module, ModuleType):
                defined = strategies_defined_in(module)
                self.offers += [Offer(role.name, name, cls, plugin) for role, name, cls in defined]
            self.offers += [
                offer
                for kind, hook in _HOOK_OF.items()
                for answer in self._call(plugin, hook)
                for offer in _offers_in(answer, kind, plugin)
            ]
        except BaseException:
            del self._modules[plugin]
            if self._manager.has_plugin(registered_as):
                self._manager.unregister(name=registered_as)
            raise

    def _call(self, plugin: Plugin, hook: str, **arguments: object) -> list[Any]:
        others = [module for other, module in self._modules.items() if other != plugin]
        answers: list[Any] = self._manager.subset_hook_caller(hook, others)(**arguments)
        return answers


def _new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("arena")
    manager.add_hookspecs(hooks)
    return manager


def _preferred(candidates: list[Offer]) -> list[Offer]:
    return [offer for offer in candidates if not offer.plugin.built_in] or candidates


def _offers_in(answer: object, kind: str, plugin: Plugin) -> list[Offer]:
    hook, expected = _HOOK_OF[kind], "function" if kind == METRIC else "class"
    if not isinstance(answer, Mapping):
        raise InputError(f"{hook} must return a dict from name to {expected}, got {brief(answer)}")
    offers: dict[str, Offer] = {}
    for name, target in answer.items():
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w-]*", name):
            raise InputError(f"{hook}: the name {brief(name)} must be letters, digits and _")
        if not (callable(target) if kind == METRIC else inspect.isclass(target)):
            raise InputError(f"{hook}: {name!r} must be a {expected}, got {brief(target)}")
        if fold(name) in offers:
            raise InputError(f"{hook}: {name!r} is given twice, if case and hyphens are ignored")
        offers[fold(name)] = Offer(kind, fold(name), target, plugin)
    return list(offers.values())
