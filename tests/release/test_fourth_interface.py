"""Programs written against the fourth release, 7af3f6d. Later ones may add to what they use, but never change it."""

import inspect
import json

import numpy as np
import pytest

import qrdeblur
from media import locked
from qrdeblur import Code, QRDeblurError
from qrdeblur.cli import main
from qrdeblur.simulate import kernels
from serving import MULTIPART, Server, encoded, multipart

TEXT, PATTERN = "https://example.org/asset/27182", r"https://example\.org/asset/[0-9]{5}"
TOKEN = "a-token-for-the-tests"
RECORD = {"file", "codes", "error", "status", "unrecovered", "timed_out", "messages"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, camera):
    """faint.png is too blurred for that release to read without a hint."""
    folder = tmp_path_factory.mktemp("pictures")
    files = {
        "faint.png": encoded(camera.scene(TEXT, kernel=kernels.gaussian(41, 5.8)).picture),
        "sharp.png": encoded(camera.sharp()),
        "blank.png": encoded(np.zeros((60, 60), np.uint8)),
        "pages.tif": encoded(*map(camera.sharp, "abc"), kind="TIFF"),
        "locked.pdf": locked(camera.sharp("locked"), "sesame"),
        "list.txt": f"other\n{TEXT}\n".encode(),
        "list.csv": f"pallet;link\n7;{TEXT}\n".encode("utf-16"),
        "list.json": json.dumps({"links": [TEXT]}).encode(),
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


@pytest.fixture
def command(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.delenv("QRDEBLUR_PASSWORD", raising=False)
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.fixture(scope="module")
def server():
    with Server("--host", "127.0.0.1", "--jobs", "1", "--max-upload", "1") as server:
        yield server


def test_arguments_and_fields_keep_their_names_and_defaults():
    for function, names in {
        qrdeblur.read: ("expect", "expect_list", "password"),
        qrdeblur.read_frames: ("expect", "expect_list"),
    }.items():
        assert {inspect.signature(function).parameters[name].default for name in names} == {None}
    earlier = ("a", b"a", (), "GRID", 1, None, None, "ascii", False, None)
    assert (Code(*earlier).hinted, Code(*earlier, True).hinted) == (False, True)


def test_python_takes_patterns_payloads_and_lists(folder):
    faint, options = folder / "faint.png", {"budget": np.inf, "max_codes": 1}
    for hint in (
        {"expect": PATTERN},
        {"expect": ["other", PATTERN]},
        {"expect_list": ["other", TEXT]},
        {"expect_list": folder / "list.json"},
        {"expect_list": str(folder / "list.csv")},
    ):
        assert [(code.text, code.hinted) for code in qrdeblur.read(faint, **hint, **options)] == [
            (TEXT, True)
        ]
    for hint in ({"expect": PATTERN}, {"expect_list": [TEXT]}):
        assert [code.text for code in qrdeblur.read_frames([faint], **hint, **options)] == [TEXT]


@pytest.mark.parametrize("pattern", [r"SN-\.\x1dä", r"[0-9A-F]\d\w.[^;]", "(north|south)", "a?b{5}c{4,8}"])
def test_a_pattern_keeps_its_syntax_and_is_no_filter(folder, pattern):
    (code,) = qrdeblur.read(folder / "sharp.png", expect=pattern)
    assert (code.text, code.hinted) == ("sharp", False)


@pytest.mark.parametrize("hint", [f"--expect other --expect {PATTERN}", "--expect-list list.txt"])
def test_the_commands_take_hints(command, hint, tmp_path):
    status, output, _ = command(f"read --json --oneshot --budget inf {hint} faint.png")
    (code,) = json.loads(output)["codes"]
    assert (status, code["text"], code["hinted"]) == (0, TEXT, True)
    assert command(f"restore {hint} sharp.png -o {tmp_path}/clean.png")[0] == 0


def test_a_bad_hint_is_bad_usage(command, folder):
    assert command("read --expect ( sharp.png")[:2] == (2, "")
    assert command("read --expect-l missing.txt sharp.png")[:2] == (2, "")
    with pytest.raises(QRDeblurError):
        qrdeblur.read(folder / "sharp.png", expect="(")


def test_a_password_comes_from_the_argument_the_flag_or_the_environment(command, monkeypatch, tmp_path):
    assert qrdeblur.read("locked.pdf", password="sesame")[0].text == "locked"
    with pytest.raises(QRDeblurError):
        qrdeblur.read("locked.pdf")
    for flag in ("--password ", "--password=", "--pas "):
        assert command(f"read {flag}sesame locked.pdf")[:2] == (0, "locked\n")
    assert command("read --password wrong locked.pdf")[:2] == (2, "")
    assert command(f"restore --password sesame locked.pdf -o {tmp_path}/clean.png")[0] == 0
    monkeypatch.setenv("QRDEBLUR_PASSWORD", "sesame")
    assert command("read locked.pdf")[:2] == (0, "locked\n")


@pytest.mark.xdist_group("released server")
class TestTheServer:
    def test_its_page_health_and_description_remain(self, server):
        page = server.request("GET", "/")
        assert (page.status, page.headers.get_content_type()) == (200, "text/html")
        limits = {"max_upload_bytes": 10**6, "max_budget": 60}
        fixed = {"status": "ok", "version": qrdeblur.__version__, "workers": 1}
        assert server.health.items() >= (fixed | limits).items()
        assert {"idle", "requests"} <= set(server.health)
        paths = server.request("GET", "/openapi.json").json["paths"]
        names = [paths["/read"]["post"]["operationId"], paths["/health"]["get"]["operationId"]]
        assert names == ["read", "health"]

    @pytest.mark.parametrize(
        ("name", "query", "status", "texts"),
        [
            ("sharp.png", {"encoding": "utf-8", "corners": "16,16,100,16,100,100,16,100"}, 200, ["sharp"]),
            ("blank.png", {}, 200, []),
            ("pages.tif", {"pages": "2-", "every": 1}, 200, ["b", "c"]),
            ("faint.png", {"expect": ["other", PATTERN], "budget": 60, "max_codes": 1}, 200, [TEXT]),
            ("locked.pdf", {"password": "sesame"}, 200, ["locked"]),
            ("locked.pdf", {}, 422, []),
            ("list.txt", {}, 422, []),
            ("pages.tif", {"pages": "9"}, 422, []),
        ],
    )
    def test_read_gives_a_record(self, server, folder, name, query, status, texts):
        answer = server.read((folder / name).read_bytes(), name, **query)
        assert (answer.status, answer.texts, answer.json["file"]) == (status, texts, name)
        assert set(answer.json) >= RECORD
        assert (answer.json["status"] == "bad_file") == (status == 422)

    def test_a_refusal_keeps_its_status_and_its_shape(self, server):
        answers = [
            server.read(b"a file", budget=-1),
            server.read(b"a file", unknown=1),
            server.request("POST", "/read", multipart(b"a file", field="other"), MULTIPART),
            server.request("GET", "/health", headers={"Host": "other.example"}),
            server.read(b"a file", headers={"Origin": "https://other.example"}),
            server.request("POST", "/read", None, MULTIPART | {"Content-Length": "1000001"}),
        ]
        assert [answer.status for answer in answers] == [400, 400, 400, 403, 403, 413]
        assert all(answer.json["error"] for answer in answers)

    def test_a_token_is_asked_for_and_takes_the_place_of_the_check_on_host(self):
        with Server("-j", "1", token=TOKEN) as server:
            assert server.request("GET", "/health", headers={"Host": "other.example"}).status == 200
            refused = server.read(b"a file", headers={"Authorization": "Bearer wrong"})
            assert (refused.status, bool(refused.json["error"])) == (401, True)
