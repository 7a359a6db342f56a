"""The token, and the cookie that a browser gets for it. Nothing is stored, so any number of servers may share both."""

import hmac
import time

COOKIE = "formmill_session"
SESSION_SECONDS = 12 * 3600  # a long shift


def is_token(offered: bytes, token: str) -> bool:
    return hmac.compare_digest(offered.strip(), _bytes(token))


def new_session(token: str) -> str:
    """The time at which it ends, signed with the token. The token cannot be read from it, and a new one ends it."""
    return _signed(str(int(time.time()) + SESSION_SECONDS), token)


def is_session(cookie: str, token: str) -> bool:
    end = cookie.partition(".")[0]
    return hmac.compare_digest(_bytes(cookie), _bytes(_signed(end, token))) and int(end) > time.time()


def _signed(end: str, token: str) -> str:
    return f"{end}.{hmac.digest(_bytes(token), _bytes(f'formmill session {end}'), 'sha256').hex()}"


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
