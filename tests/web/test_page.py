"""The page, in real Chromium."""

import base64
import csv
import io
import json
import os
import shutil

import numpy as np
import pypdf
import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from media import clip, split
from qrdeblur.cli import main
from qrdeblur.simulate import kernels
from qrdeblur.text import as_text
from serving import EXAMPLE, EXAMPLE_TEXT, encoded, until

pytestmark = pytest.mark.xdist_group("web")
expect.set_options(timeout=60_000)

MARKUP = '<img src=x onerror="window.broken=1"><a href="/health">x</a>'
TRANSFER = """([name, encoded]) => {
  const transfer = new DataTransfer();
  transfer.items.add(new File([Uint8Array.from(atob(encoded), (each) => each.charCodeAt(0))], name));
  return transfer;
}"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory, camera):
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path and not os.environ.get("REQUIRE_BROWSER"):
        pytest.skip("this test needs Chromium; `make browser` installs it")
    view = np.asarray(Image.fromarray(camera.scene("seen by the camera").picture).resize((320, 320)))
    film = tmp_path_factory.mktemp("camera") / "view.y4m"
    film.write_bytes(
        b"YUV4MPEG2 W320 H320 F10:1 Ip A1:1 C420jpeg\nFRAME\n" + view.tobytes() + b"\x80" * 51200
    )
    flags = ["--disable-gpu", "--disable-quic", "--use-fake-device-for-media-stream"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*flags, f"--use-file-for-fake-video-capture={film}"]
        )


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(permissions=["camera", "clipboard-read", "clipboard-write"])


@pytest.fixture
def page(tab, server):
    """The page, which must raise no error, break no rule of its own, and ask nothing of another address."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: "Content Security" in message.text and faults.append(message.text),
        "request": lambda asked: asked.url.startswith(server.address) or faults.append(asked.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size({"width": 1100, "height": 800})
    tab.goto(server.address)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults


def choose(page, files):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files([{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()])


def transfer(page, name, data):
    return page.evaluate_handle(TRANSFER, [name, base64.b64encode(data).decode()])


def saved(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path()


def finished(page, summary):
    expect(page.locator("#summary")).to_have_text(summary)


def opened(page, name):
    page.get_by_role("button", name=name).click()
    page.wait_for_selector(".card[data-status=busy]", state="detached")
    return page.locator(".card", has=page.get_by_role("heading", name=name))


def on_screen(page, points, picture):
    box = page.locator(".stage img").first.bounding_box()
    return (np.asarray(points) + 0.5) * box["width"] / picture.shape[1] + (box["x"], box["y"])


def test_a_dropped_picture_is_outlined_restored_copied_and_saved(page, camera):
    scene = camera.scene("dropped")
    page.dispatch_event("#drop", "drop", {"dataTransfer": transfer(page, "a.png", encoded(scene.picture))})
    finished(page, "1 code read in 1 file")

    drawn = page.locator("polygon").evaluate(
        "(shape) => [...shape.points].map((p) => p.matrixTransform(shape.getScreenCTM())).map((p) => [p.x, p.y])"
    )
    assert np.abs(drawn - on_screen(page, scene.corners, scene.picture)).max() < 8
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == "dropped"
    blurred, restored = (
        Image.open(saved(page, page.get_by_label(f"Save the {which}")))
        for which in ("code as seen", "restored code")
    )
    assert [found.text for found in zxingcpp.read_barcodes(restored)] == ["dropped"]
    likeness = np.corrcoef(np.ravel(blurred.resize((29, 29))), np.ravel(restored.resize((29, 29))))[0, 1]
    assert likeness > 0.5 and len(blurred.getcolors()) > 50


def test_a_long_blur_is_shown_beside_its_code(page, camera):
    scene = camera.scene("streaked", kernel=kernels.motion(60, 30))
    page.dispatch_event("#drop", "drop", {"dataTransfer": transfer(page, "a.png", encoded(scene.picture))})
    finished(page, "1 code read in 1 file")
    spread = np.array(Image.open(saved(page, page.get_by_label("Save the blur that was found"))))
    assert spread.max() > 200 and np.median(spread) < 30


def test_the_example_and_its_corners_work_by_keyboard_at_a_phones_width(page):
    def press(name):
        for _ in range(30):
            page.keyboard.press("Tab")
            if name in page.evaluate(
                "document.activeElement.matches('button') ? document.activeElement.textContent : ''"
            ):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab does not reach {name}")

    page.set_viewport_size({"width": 320, "height": 640})
    press("Try the example")
    finished(page, "1 code read in 1 file")
    expect(page.locator(".payload")).to_have_text(EXAMPLE_TEXT)
    press("Mark a code's corners")
    before = page.locator(".handle").first.bounding_box()
    for key in ("Shift+ArrowRight", "ArrowUp"):
        page.keyboard.press(key)
    after = page.locator(".handle").first.bounding_box()
    assert (after["x"] - before["x"], after["y"] - before["y"]) == pytest.approx((20, -2), abs=0.5)
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_dragged_corners_read_the_marked_code(page, camera):
    left, right = (camera.scene(text, seed=seed) for seed, text in enumerate(("left", "right")))
    picture, corners = (
        np.hstack([left.picture, right.picture]),
        right.corners + np.array([len(left.picture), 0]),
    )
    choose(page, {"pair.png": encoded(picture)})
    finished(page, "2 codes read in 1 file")
    page.get_by_role("button", name="Mark a code's corners").click()
    for handle, target in zip(page.locator(".handle").all(), on_screen(page, corners, picture), strict=True):
        handle.hover()
        page.mouse.down()
        page.mouse.move(*target)
        page.mouse.up()
    with page.expect_request("**/illustrate?*") as asked:
        page.get_by_role("button", name="Read the marked code").click()
    sent = asked.value.url.partition("corners=")[2].partition("&")[0].split("%2C")
    assert np.abs(np.array(sent, float) - corners.ravel()).max() < 2
    finished(page, "3 codes read in 2 files")
    expect(page.locator(".payload")).to_have_text(["right", "left", "right"])


def test_the_expected_form_reads_a_code_that_was_lost(page, hopeless):
    choose(page, {"label.png": hopeless.file})
    finished(page, "0 codes read in 1 file")
    page.get_by_label("Expected form").fill(hopeless.pattern)
    page.keyboard.press("Enter")
    finished(page, "1 code read in 1 file")
    expect(page.locator(".code")).to_contain_text(hopeless.text)
    expect(page.locator(".remarks")).to_contain_text("with the help of the expected form")
    expect(page.locator(".restored img")).to_be_visible()


def test_the_camera_reads_a_blurred_code_and_is_switched_off(page):
    page.evaluate("""() => document.querySelector("video").addEventListener(
        "play", (event) => (window.track = event.target.srcObject.getTracks()[0]))""")
    page.get_by_role("button", name="Use the camera").click()
    finished(page, "1 code read in 1 file")
    expect(page.locator(".payload")).to_have_text("seen by the camera")
    expect(page.locator(".restored img")).to_be_visible()
    assert page.evaluate("track.readyState") == "ended"


def test_payloads_and_names_stay_text_on_the_page_and_in_the_exports(page, camera):
    formula, reversing, name = '=HYPERLINK("a","b")\n+1', "a\u202eb", "=<b id=x>.png"
    choose(
        page, {name: encoded(camera.sharp(MARKUP)), "b.png": encoded(camera.sharp(formula)), "c.txt": b"c"}
    )
    finished(page, "2 codes read in 3 files")
    page.evaluate(
        "(clipboardData) => document.body.dispatchEvent(new ClipboardEvent('paste', {clipboardData, bubbles: true}))",
        transfer(page, "pasted.png", encoded(camera.sharp(reversing))),
    )
    finished(page, "3 codes read in 4 files")
    assert page.locator(".payload").all_text_contents() == ["a\\u202eb", MARKUP, formula]
    assert page.locator("h2").all_text_contents()[1] == name
    assert page.locator("#x, .payload *, a:not([download])").count() == 0
    assert page.evaluate("window.broken") is None

    with saved(page, page.get_by_role("button", name="Save CSV")).open(
        encoding="utf-8-sig", newline=""
    ) as file:
        assert [(row["file"], row["status"], row["text"]) for row in csv.DictReader(file)] == [
            ("pasted.png", "read", reversing),
            (f"'{name}", "read", MARKUP),
            ("b.png", "read", f"'{formula}"),
            ("c.txt", "bad_file", ""),
        ]
    records = json.loads(saved(page, page.get_by_role("button", name="Save JSON")).read_bytes())
    assert [code["text"] for record in records for code in record["codes"]] == [reversing, MARKUP, formula]

    cells = "=1|\t@a|-1|+a|'a|＝1|007|7|123456789012|1e5|3 May|5pm|TRUE|#N/A|A-1|a=1|Größe 4|".split("|")  # noqa: SIM905
    guarded = page.evaluate("async (cells) => cells.map((await import('./page/export.js')).asText)", cells)
    assert guarded == [as_text(cell) for cell in cells]


def test_each_failure_says_why_and_a_password_mends_its_own(page, camera, tmp_path):
    (plain := tmp_path / "plain.pdf").write_bytes(
        encoded(camera.sharp("unlocked"), kind="PDF", resolution=300)
    )
    writer = pypdf.PdfWriter(clone_from=plain)
    writer.encrypt("sesame", algorithm="RC4-128")
    writer.write(locked := tmp_path / "locked.pdf")
    files = {
        "blank.png": encoded(np.zeros((60, 60), np.uint8)),
        "ruined.png": encoded(camera.ruined()),
        "large.png": bytes(5_000_001),
        "locked.pdf": locked.read_bytes(),
    }
    choose(page, files)
    finished(page, "0 codes read in 4 files")
    cards = page.locator(".card")
    expect(cards).to_contain_text(
        ["No QR code was found.", "could not be recovered", "limit of 5 MB", "is locked"]
    )
    expect(opened(page, "blank.png").locator("li").first).to_contain_text("Mark the code's corners")
    expect(opened(page, "ruined.png").locator("polygon.unread")).to_be_visible()

    cards.nth(0).get_by_label("Character set").fill("klingon")
    cards.nth(0).get_by_role("button", name="Try again").click()
    expect(cards.nth(0).get_by_role("alert")).to_contain_text("klingon")
    expect(cards.nth(0).locator(".stage img")).to_be_visible()
    opened(page, "locked.pdf").get_by_label("PDF password").fill("sesame")
    page.keyboard.press("Enter")
    finished(page, "1 code read in 4 files")
    expect(cards.nth(3).locator(".payload")).to_have_text("unlocked")


def test_pages_frames_and_split_messages_are_each_shown(page, camera):
    blank = np.full_like(camera.sharp(), 255)
    pages = encoded(blank, *split(b"one message in two codes", 2), kind="TIFF")
    choose(page, {"pages.tif": pages, "clip.mp4": clip([blank, blank, camera.sharp("late")])})
    finished(page, "3 codes read in 2 files")
    for name in ("pages.tif", "clip.mp4"):
        opened(page, name)
    expect(page.locator(".where")).to_have_text(["Page 2", "Page 3", "Frame 3, at 0.20 s"])
    expect(page.locator(".payload")).to_have_text(
        ["one message in two codes", "one message", "in two codes", "late"]
    )
    expect(page.locator(".restored img:visible")).to_have_count(3)


def test_the_page_asks_for_the_token(tab, guarded_server):
    tab.goto(guarded_server.address)
    for token in ("not-the-token", "a-token-for-the-tests"):
        expect(tab.get_by_text("That is not the token.")).to_be_visible(visible=token != "not-the-token")
        tab.get_by_label("This server needs its token").fill(token)
        tab.keyboard.press("Enter")
    choose(tab, {"example.jpg": EXAMPLE.read_bytes()})
    finished(tab, "1 code read in 1 file")


def test_cancelling_frees_the_worker_and_keeps_what_was_read(page, server, endless):
    [worker] = server.workers
    choose(page, {"endless.tif": endless, "waiting.tif": endless})
    expect(page.locator(".brief samp")).to_have_text("first")
    expect(page.locator(".state")).to_have_text(["Reading…", "Waiting…"])
    page.get_by_role("button", name="Cancel all").click()
    expect(page.locator(".state")).to_have_text(["Cancelled"] * 2)
    expect(page.locator(".payload")).to_have_text("first")
    until(lambda: not worker.is_running(), seconds=30)


def test_a_folder_becomes_a_table_whose_failures_one_hint_mends(page, camera, hopeless, tmp_path):
    (folder := tmp_path / "labels" / "deep").mkdir(parents=True)
    files = {f"{number}.png": encoded(camera.sharp(f"SN-{number}")) for number in range(7, 13)}
    files |= {"faint.png": hopeless.file, "torn.png": encoded(camera.torn()), "notes.txt": b"words"}
    for name, data in files.items():
        (folder / name).write_bytes(data)
    session = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        dragged = {"items": [], "files": [str(folder.parent)], "dragOperationsMask": 1}
        session.send("Input.dispatchDragEvent", {"type": step, "x": 500, "y": 150, "data": dragged})
    finished(page, "6 codes read in 8 files")
    expect(page.locator("#failures")).to_have_text("2 files failed: 1 blur, 1 covered")
    expect(page.locator(".brief th")).to_have_text([f"labels/deep/{name}" for name in list(files)[:8]])
    assert page.evaluate("document.documentElement.scrollHeight") < 900

    page.get_by_label("Show only failures").check()
    expect(page.locator(".brief:visible")).to_contain_text(["It is blurred over about", "shows no modules"])
    for pattern in (".*", hopeless.pattern):
        page.get_by_label("for all files").fill(pattern)
        page.get_by_role("button", name="Try the failures again").click()
        if pattern == ".*":
            expect(page.locator("#for-all").get_by_role("alert")).to_contain_text("has no bound")
    finished(page, "7 codes read in 8 files")
    expect(page.locator(".brief:visible")).to_contain_text(["torn.png"])


def test_the_saved_table_is_that_of_the_command(page, camera, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blurred = camera.scene("=1+1").picture
    files = {"a.png": encoded(blurred), "b.png": encoded(camera.torn()), "c.mp4": clip([camera.sharp("007")])}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    choose(page, files)
    finished(page, "2 codes read in 3 files")
    main(["read", "--csv", *files])
    tables = (
        saved(page, page.get_by_role("button", name="Save CSV")).read_text("utf-8-sig"),
        capsys.readouterr().out,
    )
    ours, commands = (list(csv.reader(io.StringIO(table))) for table in tables)
    assert ours == commands and len(ours) == 4


def test_at_a_phones_width_a_handle_and_a_refusal_stay_in_view_and_the_corners_are_kept(page, camera):
    page.set_viewport_size({"width": 360, "height": 640})
    choose(page, {"torn.png": encoded(camera.torn())})
    finished(page, "0 codes read in 1 file")
    page.get_by_role("button", name="Mark a code's corners").click()
    page.get_by_label("Zoom").fill("6")
    for handle in page.locator(".handle").all():
        expect(handle).to_be_in_viewport(ratio=0.9, timeout=5000)
        page.get_by_role("button", name="Next corner").click()
    with page.expect_request("**/illustrate?*corners=*") as first:
        page.get_by_role("button", name="Read the marked code").click()
    page.get_by_label("Expected form").fill("[")
    with page.expect_request("**/illustrate?*expect=*") as second:
        page.get_by_role("button", name="Try again").click()
    assert first.value.url.partition("?")[2] in second.value.url
    expect(page.locator(".refusal")).to_contain_text("Cannot use the pattern")
    expect(page.locator(".refusal")).to_be_in_viewport(ratio=0.9, timeout=5000)


def test_a_long_files_payloads_show_as_they_come(page, endless):
    choose(page, {"endless.tif": endless})
    expect(page.locator(".so-far .payload")).to_have_text("first")
    expect(page.locator(".state")).to_have_text("Reading…")
    page.get_by_role("button", name="Cancel all").click()
    expect(page.locator(".state")).to_have_text("Cancelled")
