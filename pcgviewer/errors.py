"""The exceptions that cross layers."""


class PcgError(Exception):
    """A fault that the user can act on. Its text names the cause and is shown as it stands."""


class UsageError(PcgError):
    """The command line is wrong."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
