"""The commands that plugins add. They are loaded only when no built-in command will do."""

import re
import traceback
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import typer
from typer.core import TyperGroup

from arena._cli.logs import tell
from arena._cli.options import StrictCommand
from arena._plugins.output import prints_to_stderr
from arena._text import brief, describe_error
from arena.exceptions import InputError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

Command: TypeAlias = Callable[..., None]


def group_with_plugins(with_exit_status: Callable[[Command], Command]) -> type[TyperGroup]:
    """The class for Typer's `cls`. A plugin's command is wrapped as a built-in one is."""

    class Group(TyperGroup):
        unloaded: "list[EntryPoint] | None" = None

        def list_commands(self, ctx: Any) -> list[str]:
            self._load(wanted=None)
            return list(self.commands)

        def get_command(self, ctx: Any, cmd_name: str) -> Any:
            if cmd_name not in self.commands:
                self._load(wanted=cmd_name)
            return self.commands.get(cmd_name)

        def _load(self, wanted: str | None) -> None:
            if self.unloaded is None:
                self.unloaded = _entry_points()
            while self.unloaded:
                point = self.unloaded.pop(0)
                for name, function in _offered_by(point).items():
                    self._add(name, function, _origin(point))
                if _is_shipped(point) and wanted in self.commands:
                    break  # so that no third party's code can get in its way

        def _add(self, name: str, function: Command, origin: str) -> None:
            subject = f"command {brief(name)} of {origin}"
            try:
                if not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9_-]*", name)):
                    raise InputError("a name must be lower-case letters, digits, - and _")
                if name in self.commands:
                    raise InputError("that name is taken")
                if not callable(function):
                    raise InputError(f"expected a function, got {brief(function)}")
                alone = typer.Typer(add_completion=False, rich_markup_mode=None)
                guarded = _reporting_crashes(with_exit_status(function), subject)
                alone.command(name, cls=StrictCommand)(guarded)
                self.commands[name] = typer.main.get_command(alone)
            except Exception as error:
                _leave_out(subject, error)

    return Group


def _entry_points() -> "list[EntryPoint]":
    """The arena's own come first, so that their names are taken."""
    from importlib.metadata import entry_points

    points = entry_points(group="arena.commands")
    return sorted(points, key=lambda point: (not _is_shipped(point), point.name))


def _origin(point: "EntryPoint") -> str:
    return point.dist.name if point.dist else point.name


def _is_shipped(point: "EntryPoint") -> bool:
    return _origin(point) == "calibration-arena"


def _offered_by(point: "EntryPoint") -> Mapping[str, Command]:
    import pluggy

    from arena._plugins import hooks

    manager = pluggy.PluginManager("arena")
    manager.add_hookspecs(hooks)
    try:
        with prints_to_stderr():
            manager.register(point.load())
            if not manager.hook.arena_commands.get_hookimpls():
                raise InputError("it has no function arena_commands marked @arena.hookimpl")
            offered: dict[str, Any] = next(iter(manager.hook.arena_commands()), {})
        if not isinstance(offered, Mapping):
            raise InputError(f"arena_commands must return a dict, got {brief(offered)}")
    except (Exception, SystemExit) as error:
        _leave_out(f"module {point.value} of {_origin(point)}", error)
        return {}
    return offered


def _leave_out(subject: str, error: BaseException) -> None:
    cause = str(error) if isinstance(error, InputError) else describe_error(error)
    tell(f"note: The {subject} is left out: {cause}")


def _reporting_crashes(command: Command, subject: str) -> Command:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except (typer.Exit, typer.Abort, typer.BadParameter):
            raise
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{Path(last.filename).name}, line {last.lineno}"
            tell(f"error: the {subject} failed: {describe_error(error)} ({place})")
            raise typer.Exit(1) from None

    return guarded
