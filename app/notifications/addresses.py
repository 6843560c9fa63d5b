"""Fills an address in from the environment. What comes out must never be shown or stored."""

import os
import re
from urllib.parse import quote

from zencho.core.errors import ZenchoError

_VARIABLE = re.compile(r"\$\{(\w+)(?::-([^}]*))?\}")
_LOGIN = re.compile(r"\w+://[^/?]*@")


def filled(address: str) -> str:
    """A user name or a password is escaped, since it may hold any character."""
    login = _LOGIN.match(address)

    def lookup(match: re.Match[str]) -> str:
        value = os.environ.get(match[1]) or match[2]
        if value is None:
            raise ZenchoError(f"the environment variable {match[1]} is not set")
        return quote(value, safe="") if login and match.end() < login.end() else value

    return _VARIABLE.sub(lookup, address).strip()
