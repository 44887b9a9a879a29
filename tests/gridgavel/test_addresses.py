import ifaddr
import pytest

from gridgavel.machine.addresses import lan_addresses

WIFI = ("Intel(R) Wi-Fi 6 AX201 160MHz", "WLAN")
WIRED = ("Realtek PCIe GbE Family Controller", "Ethernet")
WSL = ("Hyper-V Virtual Ethernet Adapter", "vEthernet (WSL (Hyper-V firewall))")


@pytest.mark.parametrize(
    ("other", "real"),
    [
        (WSL, WIRED),
        (("VirtualBox Host-Only Ethernet Adapter", "Ethernet 2"), WIRED),
        (("VMware Virtual Ethernet Adapter for VMnet8", "Ethernet 3"), WIRED),
        (("TAP-Windows Adapter V9", "LAN-Verbindung"), WIRED),
        (("Some Network Adapter", "Campus VPN"), WIRED),
        (("A product that no list names", "Ethernet 4"), WIFI),
        (("Microsoft Wi-Fi Direct Virtual Adapter #2", "Local Area Connection* 2"), WIFI),
        (WSL, ("Hyper-V Virtual Ethernet Adapter #2", "vEthernet (External Switch)")),
        (("bridge100", "bridge100"), ("en0", "en0")),
        (("utun3", "utun3"), ("en0", "en0")),
        (("lxdbr0", "lxdbr0"), ("bond0", "bond0")),
    ],
)
def test_the_address_that_a_class_can_reach_comes_first(monkeypatch, other, real):
    """On Windows, ifaddr names an adapter after its device, and an address after its connection."""
    adapters = [
        ifaddr.Adapter(device, device, [ifaddr.IP(ip, 24, connection)])
        for (device, connection), ip in ((other, "192.168.56.1"), (real, "192.168.1.23"))
    ]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)
    assert lan_addresses(80) == ["http://192.168.1.23:80", "http://192.168.56.1:80"]
