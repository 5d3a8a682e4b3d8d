"""The exceptions of the package. Each message names the cause and, where it can, the cure."""


class PottsError(Exception):
    """Base of every error that the package raises on purpose.

    >>> import pottstm as pt
    >>> issubclass(pt.InputError, pt.PottsError)
    True
    """


class InputError(PottsError, ValueError):
    """An argument is malformed, or asks for something that does not exist."""


class TooLargeError(PottsError):
    """The request is past a limit of memory or time, and was not started."""


class FileError(PottsError):
    """A file cannot be read or written, or does not hold what it should."""


class ComputationError(PottsError):
    """A computation failed its own check or did not converge, so it has no result."""
