"""The exceptions of the package. Each message names the cause and, where it can, the cure."""


class PottsError(Exception):
    """Base of every error that the package raises on purpose.

    >>> import pottstm as pt
    >>> issubclass(pt.InputError, pt.PottsError)
    True
    """


class InputError(PottsError, ValueError):
    """An argument is malformed, or asks for something that does not exist.

    >>> import pottstm as pt
    >>> pt.Strip("square", 0, 4)
    Traceback (most recent call last):
    pottstm.errors.InputError: the width must be at least 1, not 0
    """


class TooLargeError(PottsError):
    """The request is past a limit of memory or time, and was not started.

    >>> import pottstm as pt
    >>> pt.partition_function(pt.Strip("square", 40, 40))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pottstm.errors.TooLargeError: square 40x40 torus needs about ...
    """


class FileError(PottsError):
    """A file cannot be read or written, or does not hold what it should.

    >>> import pottstm as pt
    >>> pt.load("no such result.json")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pottstm.errors.FileError: ...
    """


class ComputationError(PottsError):
    """A computation failed its own check or did not converge, so it has no result.

    >>> import pottstm as pt
    >>> (pt.Polynomial.variable("q") ** 400)(10.0)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pottstm.errors.ComputationError: the value, of size ..., overflows a float; ...
    """
