"""How the server is set up."""

import re
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from ...models.errors import CannotStart
from ...models.options import Options


@dataclass(frozen=True)
class Webhook:
    url: str
    secret: str = field(repr=False)

    def __post_init__(self) -> None:
        try:
            address = urlsplit(self.url)
            usable = address.scheme in ("http", "https") and address.hostname and address.port != 0
        except ValueError:
            usable = False
        if not usable or not re.fullmatch(r"[!-~]+", self.url):
            raise CannotStart("The webhook's address must be an http:// or https:// URL, in ASCII and without spaces.")
        if not self.secret:
            raise CannotStart("A webhook is signed: set FORMMILL_WEBHOOK_SECRET to a long random text.")


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    token: str | None = field(default=None, repr=False)
    allowed_hosts: tuple[str, ...] = ()  # names that browsers reach it by, in lower case
    options: Options = field(default_factory=Options)  # for uploads
    webhook: Webhook | None = None
    folder: Path | None = None  # of a run; None on the cluster

    def __post_init__(self) -> None:
        if not (self.token or self.on_loopback):
            raise CannotStart(
                f"Scans are personal data, so serving on {self.host or 'every address'} needs a token: "
                "set FORMMILL_API_TOKEN to a long random text."
            )

    @property
    def on_loopback(self) -> bool:
        return is_loopback(self.host)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
