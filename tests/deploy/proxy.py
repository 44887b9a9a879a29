"""Real nginx on the shipped recipe, with only its addresses and its certificate changed."""

import os
import shutil
import ssl
import subprocess
from contextlib import contextmanager

import pytest

from tests.deploy.shipped import DEPLOY
from tests.processes import eventually, is_listening, started

_MAIN = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    include gridgavel.conf;
}
"""
_CERTIFY = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost "
    "-addext subjectAltName=IP:{} -keyout privkey.pem -out fullchain.pem"
)


def public_url(port, host="127.0.0.1"):
    return f"https://{host}:{port}/auction"


@contextmanager
def proxying(folder, port, upstream_port, host="127.0.0.1"):
    """Yield a context that trusts the proxy's certificate."""
    if not (program := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    recipe = (DEPLOY / "nginx" / "gridgavel.conf").read_text()
    changes = {
        "listen 443": f"listen {host}:{port}",
        "127.0.0.1:8000": f"127.0.0.1:{upstream_port}",
        "/etc/ssl/gridgavel": str(folder),
    }
    for shipped, ours in changes.items():
        assert shipped in recipe
        recipe = recipe.replace(shipped, ours)
    (folder / "gridgavel.conf").write_text(recipe)
    # Root's nginx would give its folders to `nobody`, who does not exist in a user namespace.
    as_root = "user root;" if os.geteuid() == 0 else ""
    (folder / "nginx.conf").write_text(_MAIN + as_root)
    subprocess.run(_CERTIFY.format(host).split(), cwd=folder, check=True, capture_output=True)
    with started("-p", folder, "-c", "nginx.conf", "-e", "stderr", cwd=folder, command=[program]) as nginx:
        eventually(lambda: is_listening(port, host) or nginx.process.poll() is not None)
        assert nginx.process.poll() is None, nginx.errors.read_text()
        yield ssl.create_default_context(cafile=folder / "fullchain.pem")
