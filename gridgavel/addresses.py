"""The address at which other people's devices reach a server on this machine."""

from ipaddress import IPv4Address, ip_address
from urllib.parse import urlsplit

from gridgavel_shared.errors import InputError

_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "tap", "wg", "vethernet")
"""How the names of adapters begin that lead to containers, virtual machines and tunnels."""


def public_address(host: str, port: int, public_url: str | None = None) -> str:
    """What links begin with, given what the server is bound to. It has no closing slash."""
    if public_url:
        return checked_address(public_url)
    if is_wildcard(host):
        return next(iter(lan_addresses(port)), _address("127.0.0.1", port))
    return _address(host, port)


def own_address(host: str, port: int) -> str:
    """Where a browser on this machine finds the server."""
    return _address(("::1" if ":" in host else "127.0.0.1") if is_wildcard(host) else host, port)


def lan_addresses(port: int) -> list[str]:
    """One for each network that this machine is on, the likeliest first. No packet is sent."""
    import ifaddr

    found = [
        (adapter.nice_name.lower().startswith(_VIRTUAL), not ip.is_private, str(ip))
        for adapter in ifaddr.get_adapters()
        for ip in (IPv4Address(each.ip) for each in adapter.ips if isinstance(each.ip, str))
        if not (ip.is_loopback or ip.is_link_local)
    ]
    return [_address(ip, port) for *_, ip in sorted(found, key=lambda each: each[:2])]


def checked_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or not url.isprintable() or len(url) > 500 or any(mark in url for mark in " ?#@"):
        raise InputError(f"a public address looks like https://lab.example.org/auction, not {url!r}")
    return url.rstrip("/")


def is_wildcard(host: str) -> bool:
    return host in ("", "0.0.0.0", "::")


def is_local(address: str) -> bool:
    """Whether only this machine can open the address."""
    host = urlsplit(address).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
