"""Keeping the folders of the author's machine out of what is made to be passed on."""

import re

_ROOT = r"(?:~?/|[A-Za-z]:\\+|\\\\+)"
_FOLDER = r"""(?:[^\s/\\"']+|[^\s/\\"'.,:]+(?: [^\s/\\"'.,:]+){1,3})[/\\]+"""
_IN_QUOTES = rf"""(?<=["']){_ROOT}(?!\s)[^"'\n]*[/\\](?=[^"'\n]*["'])"""
_BARE = rf"""(?<![^\s=(\[,"'`]){_ROOT}(?:{_FOLDER})+"""
_FOLDERS = re.compile(f"{_IN_QUOTES}|{_BARE}")


def without_folders(text: str) -> str:
    """Each absolute path in the text is cut to the name of its file."""
    return _FOLDERS.sub("", text)
