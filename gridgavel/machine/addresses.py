"""The address at which other people's devices reach a server on this machine."""

import re
from ipaddress import IPv4Address, ip_address
from urllib.parse import urlsplit

from gridgavel_shared.errors import InputError

_VIRTUAL = re.compile(
    r"^(br-|bridge\d|cni|feth|flannel|ipsec|lx[cd]|podman|ppp|tap|u?tun|vbox|veth|virbr|vme?net|vnic|wg|zt)"
    r"|anyconnect|bluetooth|docker|fortinet|hamachi|host-only|juniper|loopback|nordlynx|pangp|parallels"
    r"|tailscale|tap-win|tunnel|virtual|vmware|vpn|warp|wintun|wireguard|wsl|zerotier"
)
"""Adapters that lead to containers, virtual machines and tunnels: Linux's and macOS's, then Windows's."""
_SHARED = re.compile(r"wi-fi direct|hosted network|vethernet .*(extern|bridge|wi-?fi|\bw?lan\b)")
"""Virtual, yet open to other devices: Windows's hotspot, and a Hyper-V switch on a real adapter."""
_PHYSICAL = re.compile(r"^(en\w+|eth\d+|wl\w+)$|wi-?fi|wireless|wlan|802\.11")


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
        (_rank(adapter.nice_name, getattr(each, "nice_name", "")), not ip.is_private, str(ip))
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
        if isinstance(each.ip, str)
        and not ((ip := IPv4Address(each.ip)).is_loopback or ip.is_link_local or ip.is_unspecified)
    ]
    return [_address(ip, port) for *_, ip in sorted(found, key=lambda each: each[:2])]


def _rank(*names: str) -> int:
    """Lower for an adapter that a class is likelier to reach. Windows names its device and its connection."""
    for pattern, rank in ((_SHARED, 2), (_VIRTUAL, 3), (_PHYSICAL, 0)):
        if any(pattern.search(name.lower()) for name in names):
            return rank
    return 1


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
