"""Errors whose messages are written for the user: each names a cause and a remedy."""


class BywayError(Exception):
    """Bad input or an impossible query. Its one argument is a message for the user."""


class InputError(BywayError):
    """A file, table or setting is wrong, or past a limit."""


class NoRouteError(BywayError):
    """The query is well formed, but no route satisfies it."""


class ServiceError(BywayError):
    """An OpenStreetMap service could not be reached, or refused."""
