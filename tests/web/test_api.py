"""The API, as a program in another language meets it."""

import base64
import json
import re
import sys
from contextlib import suppress
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

import qrdeblur
from media import clip, split
from qrdeblur.cli import main
from qrdeblur.web import schema
from serving import EXAMPLE, EXAMPLE_TEXT, MULTIPART, encoded, multipart, until

pytestmark = pytest.mark.xdist_group("web")


@pytest.fixture(scope="module")
def files(camera):
    return {
        "example.jpg": EXAMPLE.read_bytes(),
        "blank.png": encoded(np.zeros((60, 60), np.uint8)),
        "pair.png": encoded(np.hstack([camera.sharp("left"), camera.sharp("right")])),
        "pages.tif": encoded(*map(camera.sharp, ("one", "two", "three")), kind="TIFF"),
        "gbk.png": encoded(camera.sharp("二维码".encode("gbk"))),
        "split.png": encoded(np.hstack(split(b"one message in two codes", 2))),
        "clip.mp4": clip([camera.sharp(text) for text in "abc"]),
        "cut.png": encoded(camera.sharp())[:100],
        "no_end.jpg": encoded(camera.sharp(), kind="JPEG")[:-2],
        "sharp.jp2": encoded(camera.sharp(), kind="JPEG2000"),
        "sharp.jxl": bytes(imagecodecs.jpegxl_encode(camera.sharp())),
        "empty.png": b"",
    }


@pytest.mark.parametrize(
    ("name", "query", "status", "texts"),
    [
        ("example.jpg", {"budget": 60}, 200, [EXAMPLE_TEXT]),
        ("blank.png", {}, 200, []),
        ("pair.png", {"max_codes": 1}, 200, ["left"]),
        ("pair.png", {"corners": "132,16,216,16,216,100,132,100"}, 200, ["right"]),
        ("pages.tif", {"pages": "2-"}, 200, ["two", "three"]),
        ("gbk.png", {"encoding": "gbk"}, 200, ["二维码"]),
        ("split.png", {}, 200, ["one message ", "in two codes"]),
        ("clip.mp4", {"every": 2}, 200, ["a", "c"]),
        ("cut.png", {}, 422, []),
        ("no_end.jpg", {}, 422, ["sharp"]),
        ("sharp.jp2", {}, 200, ["sharp"]),
        ("sharp.jxl", {}, 200, ["sharp"]),
        ("empty.png", {}, 422, []),
    ],
)
def test_the_answer_is_the_commands_line(
    server, files, tmp_path, monkeypatch, capsys, name, query, status, texts
):
    monkeypatch.chdir(tmp_path)
    Path(name).write_bytes(files[name])
    main(["read", "--json", name, *(f"--{key.replace('_', '-')}={value}" for key, value in query.items())])
    answer = server.read(files[name], name, **query)
    assert (answer.status, answer.texts) == (status, texts)
    assert answer.body.decode() == capsys.readouterr().out
    assert json.loads(schema.Record(**answer.json).model_dump_json()) == answer.json


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"budget": 61}, "budget: .* 60"),
        ({"budget": "inf"}, "budget"),
        ({"budget": "nan"}, "budget"),
        ({"max_codes": 0}, "max_codes"),
        ({"corners": "1,2,3"}, "corners: expected eight numbers"),
        ({"pages": "first"}, "expected pages from 1 up"),
        ({"encoding": "klingon"}, "klingon"),
        ({"expect": "a+"}, "cannot use the pattern"),
        ({"expect_list": EXAMPLE}, "no parameter 'expect_list', only budget"),
        ({"file": EXAMPLE}, "no parameter 'file'"),
    ],
)
def test_a_bad_parameter_is_named_and_costs_no_worker(server, files, query, cause):
    workers = server.workers
    answer = server.read(files["blank.png"], **query)
    assert answer.status == 400 and re.search(cause, answer.json["error"])
    assert server.workers == workers


def test_the_page_is_shown_a_code_from_a_pdfs_own_image(server, camera):
    speck = encoded(camera.sharp(pitch=8), kind="PDF", resolution=6000)
    events = map(json.loads, server.read(speck, path="/illustrate").body.splitlines())
    (seen,) = (event["url"] for event in events if event["kind"] == "seen")
    assert qrdeblur.read(base64.b64decode(seen.partition(",")[2]))[0].text == "sharp"


def test_each_expected_form_is_tried(server, hopeless):
    answer = server.read(hopeless.file, expect=["before", hopeless.pattern, "after"], budget=60)
    assert [(code["text"], code["hinted"]) for code in answer.json["codes"]] == [(hopeless.text, True)]


def test_only_an_upload_is_read_and_never_a_path(server):
    path = str(EXAMPLE).encode()
    as_text = multipart(path).replace(b'; filename="file.png"', b"")
    with_option = multipart(b"a picture").replace(
        b"--a-boundary--\r\n", as_text.replace(b'"file"', b'"budget"')
    )
    for body, headers, cause in [
        (as_text, MULTIPART, "multipart field 'file'"),
        (multipart(b"a picture", field="image"), MULTIPART, "multipart field 'file'"),
        (b"file=" + path, {"Content-Type": "application/x-www-form-urlencoded"}, "multipart field 'file'"),
        (b'{"file": "%s"}' % path, {"Content-Type": "application/json"}, "--data-binary @"),
        (b"", {"Content-Type": "image/jpeg"}, "the body is empty"),
        (multipart(b"a picture")[:-20], MULTIPART, "not whole multipart data"),
        (multipart(b"a picture"), {"Content-Type": "multipart/form-data"}, "not whole multipart data"),
        (with_option, MULTIPART, "options go in the query"),
        (b"no parts at all", MULTIPART, "multipart"),
    ]:
        answer = server.request("POST", "/read", body, headers)
        assert answer.status == 400 and cause in answer.json["error"]
    answer = server.read(path, str(EXAMPLE))
    assert answer.status == 422 and "the file is not a PNG" in answer.json["error"]


@pytest.mark.parametrize(
    "stated",
    [None, "image/jpeg", "application/octet-stream", "application/x-www-form-urlencoded", "text/plain"],
)
def test_the_body_may_be_the_file_whatever_type_it_states(server, files, stated):
    headers = {"Content-Type": stated} if stated else {}
    answer = server.request("POST", "/read?max_codes=1", files["pair.png"], headers)
    assert answer.json == server.read(files["pair.png"], "", max_codes=1).json
    assert answer.texts == ["left"]


def test_a_body_that_is_said_to_be_a_picture_gets_a_record(server):
    answer = server.request("POST", "/read", b"some words", {"Content-Type": "image/png"})
    assert (answer.status, answer.json["status"]) == (422, "bad_file")


def test_a_field_needs_no_file_name_and_keeps_its_bytes(server, files):
    body = multipart(files["pair.png"] + bytes(2_000_000)).replace(b'; filename="file.png"', b"")
    pieces = [body[:30], body[30:61], body[61:-9], body[-9:]]
    answer = server.request("POST", "/read", iter(pieces), MULTIPART)
    assert (answer.json["file"], answer.texts) == ("", ["left", "right"])
    assert server.read(files["blank.png"], "größe; 1.png").json["file"] == "größe; 1.png"


def test_an_upload_over_the_limit_is_refused_whether_or_not_it_declares_its_size(server, files):
    promise = server.request("POST", "/read", None, MULTIPART | {"Content-Length": "5000001"})
    large = multipart(bytes(20_000_000))
    whole = server.request("POST", "/read", large, MULTIPART | {"Connection": "close"})
    chunked = server.request("POST", "/read", iter([large]), MULTIPART)
    raw = server.request("POST", "/read", iter([bytes(6_000_000)]))
    for answer in (promise, whole, chunked, raw):
        assert answer.status == 413 and "limit of 5 MB" in answer.json["error"]
    assert server.request("POST", "/read", iter([multipart(files["pair.png"])]), MULTIPART).status == 200


def held(server):
    """The server's open temporary files. psutil leaves out those that have no name."""
    targets = []
    for link in Path(f"/proc/{server.process.pid}/fd").glob("*"):
        with suppress(FileNotFoundError):  # It was closed meanwhile.
            targets.append(link.readlink())
    return [target for target in targets if target.is_relative_to(server.folder)]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
def test_an_upload_that_is_cut_short_is_let_go(server):
    connection = server.send("POST", "/read", None, MULTIPART | {"Content-Length": "4000000"})
    connection.send(multipart(bytes(3_000_000))[:-100])
    until(lambda: held(server), seconds=30)
    connection.close()
    until(lambda: not held(server) and not server.health["requests"], seconds=30)


def test_no_upload_is_kept_and_nothing_is_logged(server, camera):
    answer = server.read(
        encoded(camera.sharp("a-secret")) + bytes(3_000_000), "private.png", password="sesame"
    )
    assert answer.texts == ["a-secret"]
    assert not list(server.folder.iterdir())
    assert not held(server)
    assert not re.search("a-secret|private|sesame", server.log)


def test_health_and_the_description(server):
    assert server.health.items() >= {"status": "ok", "workers": 1, "max_upload_bytes": 5_000_000}.items()
    paths = server.request("GET", "/openapi.json").json["paths"]
    assert paths.keys() == {"/read", "/health"}
    read = paths["/read"]["post"]
    assert {"budget", "corners", "pages"} < {parameter["name"] for parameter in read["parameters"]}
    assert read["requestBody"]["content"]["multipart/form-data"]["schema"]["required"] == ["file"]
    assert server.request("GET", "/docs").json == {"error": "Not Found"}


@pytest.mark.parametrize("path", ["/health", "/"])
def test_head_gives_the_headers_alone(server, path):
    head, whole = (server.request(method, path) for method in ("HEAD", "GET"))
    assert (head.status, head.body, head.headers["Content-Length"]) == (200, b"", str(len(whole.body)))


def test_all_the_pages_files_are_served_from_here(server):
    page = server.request("GET", "/")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    wanted, served = set(re.findall(r'(?:src|href)="(.*?)"', page.body.decode())), set()
    while wanted - served:
        served.add(path := min(wanted - served))
        answer = server.request("GET", f"/{path}")
        assert answer.status == 200, path
        wanted |= {f"page/{name.decode()}" for name in re.findall(rb'from "\./(.*?)"', answer.body)}
    assert {"page/example.jpg", "page/page.css", "page/sheet.js"} < served


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1234", "Origin": "http://localhost:1234"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "localhost:1@other.example"}, 403),
        ({"Host": "localhost:1234", "Origin": "http://localhost:4321"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        # Behind a proxy that drops the port.
        ({"Host": "localhost", "Origin": "https://localhost:8443", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "[::1]", "Origin": "http://[::1]:8080", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "localhost", "Origin": "https://localhost:4321", "Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "localhost", "Origin": "http://localhost", "Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "localhost", "Origin": "https://localhost:4321"}, 403),
        ({"Host": "localhost", "Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"}, 403),
    ],
)
def test_anothers_host_or_origin_is_refused(server, files, headers, status):
    answers = [server.request("GET", "/", headers=headers), server.read(files["blank.png"], headers=headers)]
    assert [answer.status for answer in answers] == [status] * 2
    assert not any("Access-Control-Allow-Origin" in answer.headers for answer in answers)
