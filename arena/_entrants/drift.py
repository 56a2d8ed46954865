"""Finding constants that differ in memory from their file, which is all that a worker reads."""

import ast
import numbers
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from arena._text import brief
from arena.exceptions import InputError

_PLAIN = (numbers.Number, str, tuple, list, dict, type(None))


def refuse_drift(packages: Collection[str]) -> None:
    """Raise InputError after `settings.RATE = 0.5`, which a run would ignore without a word.

    It looks at names that are given a literal, and that the packages' own code never changes.
    """
    trees = {
        module: tree
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] in packages and (tree := _tree_of(module))
    }
    changes = {name for tree in trees.values() for name in _changed_names(tree)}
    handed_on = {name for tree in trees.values() for name in _names_handed_on(tree)}
    for module, tree in trees.items():
        for path, written, held in _constants(tree.body, vars(module), [module.__name__], changes):
            if isinstance(written, list | dict) and path.rpartition(".")[2] in handed_on:
                continue
            if isinstance(held, _PLAIN) and _differ(held, written):
                raise InputError(
                    f"{path} is {brief(held)} in this process but {brief(written)} in its file, "
                    "and workers import the file afresh. To vary it, make it a parameter of the "
                    "constructor; after an edit, reload the module"
                )


def _differ(held: Any, written: Any) -> bool:
    try:
        return bool(held != written)
    except ValueError:  # it now holds an array
        return True


def _tree_of(module: ModuleType) -> ast.Module | None:
    with suppress(AttributeError, TypeError, OSError, SyntaxError, ValueError):
        return ast.parse(Path(vars(module).get("__file__") or "").read_bytes())
    return None


def _changed_names(tree: ast.Module) -> Iterator[str]:
    """Names that code may change from afar: by `global`, as an attribute, by item or by method."""
    for node in ast.walk(tree):
        changed: ast.AST | None = None
        if isinstance(node, ast.Global):
            yield from node.names
        elif isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            changed = node
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            changed = None if node.func.attr in ("get", "items") else node.func.value
        while isinstance(changed, ast.Subscript):
            changed = changed.value
        if isinstance(changed, ast.Name | ast.Attribute):
            yield changed.id if isinstance(changed, ast.Name) else changed.attr


def _names_handed_on(tree: ast.Module) -> Iterator[str]:
    """Names whose whole value goes to a function or another name, which may change it in place."""
    for parent in ast.walk(tree):
        if not isinstance(parent, ast.Attribute | ast.Subscript):
            for node in ast.iter_child_nodes(parent):
                if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
                    yield node.id if isinstance(node, ast.Name) else node.attr


def _bound_names(node: ast.AST) -> Iterator[str]:
    """The names that a statement binds in its own scope; `*` for an import of everything."""
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.alias):
        yield node.asname or node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    else:
        for child in ast.iter_child_nodes(node):
            yield from _bound_names(child)


def _constants(
    body: list[ast.stmt], scope: Mapping[str, Any], path: list[str], changes: Collection[str]
) -> Iterator[tuple[str, Any, Any]]:
    """Each constant of a module or class: its dotted name, its literal, and its value now."""
    rebound: set[str] = set()
    for statement in reversed(body):
        names = [*_bound_names(statement)]
        final = len(names) == 1 and not rebound & {*names, "*"} and names[0] in scope
        rebound.update(names)
        if not final or (name := names[0]) in changes:
            continue
        if isinstance(statement, ast.ClassDef) and isinstance(scope[name], type):
            yield from _constants(statement.body, vars(scope[name]), [*path, name], changes)
        elif isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            with suppress(ValueError, TypeError):
                written = ast.literal_eval(statement.value)
                if written not in ([], {}):  # those are there to be filled
                    yield ".".join([*path, name]), written, scope[name]
