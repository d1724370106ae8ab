"""The command's refusals, the token, and a stalled upload."""

import asyncio
import socket
import sys

import pytest

from qrdeblur.cli import main
from qrdeblur.errors import QRDeblurError
from qrdeblur.web import server as serving_module
from qrdeblur.web import uploads
from qrdeblur.web.limits import Refusal
from serving import encoded

pytestmark = pytest.mark.xdist_group("web")


@pytest.fixture
def complaint(capsys, monkeypatch):
    """What `qrdeblur serve` says as it fails. It may not change this process's signals or logging."""
    monkeypatch.delenv("QRDEBLUR_TOKEN", raising=False)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)

    def run(*flags):
        assert main(["serve", *flags]) == 2
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "other.example"])
def test_listening_elsewhere_demands_a_good_token(complaint, monkeypatch, host):
    def serve(settings, _):
        raise QRDeblurError(f"it would listen with {settings.token}")

    monkeypatch.setattr(serving_module, "serve", serve)
    assert "needs a token: set QRDEBLUR_TOKEN" in complaint("--host", host)
    monkeypatch.setenv("QRDEBLUR_TOKEN", "short")
    assert "at least 16" in complaint("--host", host)
    monkeypatch.setenv("QRDEBLUR_TOKEN", "long-enough-to-be-one")
    assert "it would listen with long-enough-to-be-one" in complaint("--host", host)


def test_a_missing_extra_is_named(complaint, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "web extra" in complaint()


def test_a_port_in_use_is_named(complaint):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: Address already in use. Try another" in complaint("--port", str(port))


def test_with_a_token_only_the_pages_files_are_open(guarded_server, camera):
    picture = encoded(camera.sharp())
    assert guarded_server.read(picture, headers={"Host": "scanner.example"}).texts == ["sharp"]
    assert guarded_server.read(picture, headers={"Origin": "http://other.example"}).status == 403
    for given in ("", "Bearer", "Bearer a-token-for-the-test", "Bearer é", "Basic a-token-for-the-tests"):
        headers = {"Authorization": given}
        posts = [
            guarded_server.read(picture, path=path, headers=headers) for path in ("/read", "/illustrate")
        ]
        gets = [
            guarded_server.request("GET", path, None, headers) for path in ("/health", "/", "/page/main.js")
        ]
        assert [answer.status for answer in posts + gets] == [401, 401, 401, 200, 200]


@pytest.mark.parametrize(
    ("origin", "more", "status"),
    [
        ("https://scanner.example:8443", {"Sec-Fetch-Site": "same-origin"}, 200),
        ("http://scanner.example:8080", {}, 200),
        ("http://scanner.example:8080", {"Authorization": ""}, 401),
        ("https://scanner.example:4321", {"Sec-Fetch-Site": "same-site"}, 403),
        ("http://scanner.example:8080", {"Host": "scanner.example:8000"}, 403),
        ("http://scanner.example.other.example:8080", {}, 403),
    ],
)
def test_a_proxy_may_drop_the_port_from_host(guarded_server, camera, origin, more, status):
    headers = {"Host": "scanner.example", "Origin": origin} | more
    assert guarded_server.read(encoded(camera.sharp()), headers=headers).status == status


def test_a_stalled_upload_gives_up_its_place(monkeypatch):
    async def take_body(scope, receive, send):
        await receive()

    monkeypatch.setattr(uploads, "LONGEST_PAUSE", 0.01)
    limited = uploads.UploadLimit(take_body, most_bytes=100)
    with pytest.raises(Refusal, match="stalled"):
        asyncio.run(limited({"method": "POST", "headers": []}, asyncio.Event().wait, None))
