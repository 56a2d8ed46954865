"""The errors that the arena raises."""


class ArenaError(Exception):
    """The base of every error below."""


class InputError(ArenaError, ValueError):
    """A file, an entrant or an option cannot be used; the message says why."""


class ParameterError(InputError):
    """Raised by a strategy's constructor to refuse its parameters before anything is played."""


class CompileError(InputError):
    """A strategy cannot run in the compiled engine."""


class StoreError(ArenaError):
    """The database cannot be opened, read or written."""


class DamagedTranscriptError(StoreError):
    """A stored block of rounds is missing or does not decode."""


class IllegalMoveError(ArenaError):
    """A move breaks the rules. The arguments are the parts of the message."""

    def __str__(self) -> str:
        # Compiled code cannot format a number, so it passes the parts.
        return " ".join(str(part) for part in self.args)
