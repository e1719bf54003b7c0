"""The app from end to end: one server, one Chromium, and one search that several tests look at."""

import http.client
import io
import json
import os
import re
import shutil
import signal
import subprocess
import tomllib
import zipfile
from types import SimpleNamespace
from urllib.parse import urlencode

import joblib
import numpy as np
import pytest
from playwright.sync_api import expect

import schottky_bayes as sb
from schottky_bayes.data import limits
from support import ROOT
from support.browsing import CHROMIUM, COMMAND, Tab, chromium, running_app
from support.processes import has_ended, wait_until

pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("CI")), reason="chromium is not on the PATH"
)

TRUTH = {"phi_b": 0.8, "n": 1.05, "r_s": 10, "r_sh": 2e7}
AREA = np.pi * 0.025**2
FIRST_RELEASE = ROOT / "tests" / "reference" / "format-1"
WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2Nob3R0a3ktYmF5ZXMhIQ==",
}


@pytest.fixture(scope="module")
def browser():
    with chromium() as context:
        yield context


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("app")) as running:
        yield running
        running.process.terminate()
        assert running.process.stderr.read() == ""


@pytest.fixture
def tab(browser, app):
    opened = Tab(browser, app)
    yield opened
    opened.page.close()
    assert opened.trouble == []


@pytest.fixture(scope="module")
def curves():
    voltage = "-0.6:0.6:49"
    device = {"material": "n-Si", "area": AREA, "doping": 1e16}
    return sb.simulate("thermionic", TRUTH, temperatures=[280, 300, 320], voltage=voltage, **device)


def write(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.7g", ",", header=heading, comments="")
    return path


@pytest.fixture(scope="module")
def diode(tmp_path_factory, curves):
    """A folder with a file for each temperature. The probe slipped at 300 K."""
    folder = tmp_path_factory.mktemp("measured") / "as grown"
    folder.mkdir()
    for curve in curves:
        current = curve.value * (0.2 if curve.temperature == 300 else 1)
        write(folder / f"iv_{curve.temperature:g}K.csv", "V (V),I (A)", curve.voltage, current)
    (folder / "notes.txt").write_text("The probe slipped at 300 K.")
    return folder


@pytest.fixture(scope="module")
def journey(browser, app, diode, curves):
    """Steps 1 to 4, up to the answer."""
    tab, seen = Tab(browser, app), SimpleNamespace()
    tab.drop(diode)
    tab.shows("temperature 300 K")
    seen.first = tab.page.locator("main").inner_text()
    seen.plots = [(tab.traces(p), tab.plotted("p._fullLayout.yaxis.type", p)) for p in (0, 1)]
    tab.pick("Material", "n-Si")
    tab.type("Diameter", "500 um")
    tab.type("Doping", "1e22 m-3")
    tab.shows("area 0.0019635 cm2")
    tab.drag(-0.41, 0.51, 1e-5)
    tab.plotted("p._fullData.length == 6")
    tab.point_at(curves.curves[1].voltage[34], 0.2 * curves.curves[1].value[34]).wait_for()
    tab.page.mouse.down()
    tab.page.mouse.up()
    expect(tab.page.get_by_role("checkbox", name="300 K")).not_to_be_checked()
    tab.page.reload()
    seen.range = tab.field("Voltage range").input_value()
    seen.chosen = tab.traces()

    tab.go("2. Analysis")
    tab.pick("Must have", "thermionic")
    tab.page.get_by_text("More settings").click()
    tab.type("Effective draws", "100")
    tab.button("Analyse").click()
    tab.shows("Best contact so far: thermionic")
    tab.page.reload()
    seen.progress = tab.page.get_by_role("progressbar").first.get_attribute("aria-valuenow")
    tab.page.locator(".lead").wait_for()
    seen.tab, seen.result = tab, sb.load(app.folder / "as grown")
    yield seen
    tab.page.close()


@pytest.fixture
def answered(journey):
    journey.tab.page.bring_to_front()
    yield journey.tab
    assert journey.tab.trouble == []


def test_a_dropped_folder_is_shown_as_it_was_read(journey, curves):
    (logarithmic, first_axis), (linear, second_axis) = journey.plots
    assert (first_axis, second_axis) == ("log", "linear")
    assert linear[0]["x"] == pytest.approx(curves.curves[0].voltage)
    assert linear[0]["y"] == pytest.approx(curves.curves[0].value, rel=1e-6, abs=0)
    assert logarithmic[2]["y"] == pytest.approx(abs(curves.curves[2].value), rel=1e-6, abs=0)
    assert "Passed over, as not data files: notes.txt" in journey.first
    assert "I from column 2 'I (A)' in A" in journey.first
    assert "give the material, and the diameter or the area" in journey.first


def test_a_drag_and_a_click_choose_the_points_and_outlast_a_reload(journey):
    assert list(map(float, journey.range.split(":"))) == pytest.approx([-0.41, 0.51], abs=0.011)
    shown = [trace["x"] for trace in journey.chosen if "left out" not in trace["text"]]
    fitted = [curve.voltage[curve.kept] for curve in journey.result.best.data]
    assert journey.result.best.data.temperatures == [280, 320]
    assert [(min(x), max(x)) for x in shown] == [(-0.4, 0.5)] * 2
    assert all(
        set(own) <= set(x) and len(own) >= len(x) - 1 for own, x in zip(fitted, shown, strict=True)
    )


def test_the_answer_comes_first_and_holds_the_truth(journey, answered):
    assert 0 <= float(journey.progress) < 1
    answered.go("Answer")
    expect(answered.page.locator(".lead")).to_contain_text("contact is thermionic")
    row = answered.page.locator(".numbers tr", has_text="apparent barrier").first
    median, lower, upper = map(float, re.findall(r"\d\.\d+", row.inner_text()))
    assert median == pytest.approx(journey.result.headline["phi_apparent[280K]"].median, abs=1e-3)
    assert lower < TRUTH["phi_b"] < upper
    assert row.bounding_box()["y"] < 400


def test_the_result_can_be_explored(answered):
    page = answered.page
    answered.go("Fit and paths")
    answered.shows("Leading path")
    assert {"shunt", "barrier", "total", "residual"} <= {
        str(trace["text"]).split(",")[0] for trace in answered.traces(1)
    }
    answered.go("Ranking")
    expect(page.locator("tr", has_text="parallel path").first).to_contain_text("0.")
    answered.shows("contacts that were tried")
    answered.go("Parameters and corner plot")
    expect(page.locator("img.corner")).to_be_visible()
    assert page.locator("img.corner").evaluate("(image) => image.naturalWidth") > 300
    answered.go("Classical plots")
    answered.shows("Cheung's plot")
    assert any("posterior" in trace["text"] for trace in answered.traces())


def test_a_slider_moves_the_curves_as_the_diode_equation_says(answered):
    def barrier_and_current():
        words = answered.page.get_by_text("phi_b = ").inner_text()
        trace = next(t for t in answered.traces() if t["text"] == "with the sliders, 320 K")
        return float(words.split()[2]), np.interp(0.25, trace["x"], trace["y"])

    answered.go("Sliders")
    answered.shows("phi_b = ")
    barrier, current = barrier_and_current()
    unmoved = answered.plotted("p._fullData.at(-1).y[60]")
    answered.page.get_by_role("slider", name="phi_b").press("PageDown")
    answered.plotted(f"p._fullData.at(-1).y[60] != {unmoved}")
    lower, larger = barrier_and_current()
    assert barrier - lower > 0.003
    assert np.log(larger / current) == pytest.approx((barrier - lower) / 0.027575, rel=0.05)
    answered.button("Back to the best fit").click()
    answered.plotted(f"p._fullData.at(-1).y[60] == {unmoved}")


def test_the_downloads(answered):
    answered.go("Downloads")
    assert "<!DOCTYPE html>" in answered.download("Report").read_text(encoding="utf-8")
    assert ".subckt" in answered.download("SPICE model").read_text().lower()
    inside = {
        name: zipfile.ZipFile(io.BytesIO(answered.download(name).read_bytes())).namelist()
        for name in ("Tables", "Figures", "Study with its data")
    }
    assert {"parameters.csv", "parameters.tex", "comparison.json"} <= set(inside["Tables"])
    assert {f"figures/fit-iv.{kind}" for kind in ("pdf", "svg", "png", "csv")} <= {
        *inside["Figures"]
    }
    assert {"study.toml", "as grown/iv_300K.csv"} <= set(inside["Study with its data"])


def test_the_command_gives_the_same_numbers_from_the_study(answered, app, diode):
    answered.go("Downloads")
    study = shutil.copy(answered.download("study.toml"), diode.parent / "study.toml")
    assert tomllib.loads(study.read_text())["doping"] == 1e16
    words = answered.page.locator("main pre").inner_text().split()
    subprocess.run([*COMMAND, *words[1:], "--no-report"], cwd=diode.parent, check=True)
    ours, theirs = app.folder / "as grown", diode.parent / "results"
    assert json.loads((theirs / "comparison.json").read_text()) == json.loads(
        (ours / "comparison.json").read_text()
    )
    assert sb.load(theirs).best.parameters == sb.load(ours).best.parameters


def test_earlier_results_open_and_stand_side_by_side(journey, tab):
    earlier = sb.load(FIRST_RELEASE)
    tab.drop(FIRST_RELEASE)
    expect(tab.page.locator(".lead")).to_have_text(earlier.verdict[0])
    tab.go("Earlier results")
    for name in ("as grown", "format-1"):
        tab.page.get_by_role("checkbox", name=name).click()
        expect(tab.page.locator(".compared th").last).to_have_text(name)
    cells = tab.page.locator(".compared tr", has_text="series resistance").locator("td")
    medians = [float(words.split()[1]) for words in cells.all_inner_texts()[1:]]
    expected = journey.result.headline["r_s"].median, earlier.best.parameters["r_s"].median
    assert medians == pytest.approx(expected, rel=0.01)
    assert [trace["text"].split(",")[0] for trace in tab.traces()] == ["as grown", "format-1"]

    tab.button("Open as grown").click()
    tab.go("Downloads")
    tab.button("Work on these data and settings again").click()
    expect(tab.field("Voltage range")).to_have_value(journey.range)
    expect(tab.page.get_by_role("checkbox", name="300 K")).not_to_be_checked()


def test_a_refused_file_is_mended_and_a_poor_fit_gives_no_barrier(tab, tmp_path):
    voltage = np.linspace(0.02, 0.8, 40)
    # No barrier gives a current with waves in it.
    current = 1e-9 * np.expm1(voltage / 0.06) * np.exp(np.sin(voltage / 0.045))
    write(tmp_path / "bare.txt", "", np.arange(40), -1e3 * voltage, -1e6 * current)
    (tmp_path / "photo.png").write_bytes(bytes(range(256)) * 20)
    tab.choose([tmp_path / "bare.txt", tmp_path / "photo.png"])
    tab.shows("photo.png: this is a binary file")
    tab.button("Remove photo.png").click()
    tab.lacks("photo.png")
    tab.shows("bare.txt, line 1: no column is named")
    expect(tab.page.locator(".preview td").nth(1)).to_have_text("-20")
    for column, (quantity, unit) in {2: ("voltage", "mV"), 3: ("current", "uA")}.items():
        tab.pick(f"Column {column}", quantity)
        tab.pick(f"Unit of column {column}", unit)
    tab.pick("Polarity", "flip V and I")
    tab.shows("a fit needs the temperature")
    tab.type("Temperature", "25")
    tab.shows("Write 25C or 25K")
    tab.type("Temperature", "25 C")
    expect(tab.page.get_by_role("alert")).to_have_count(0)
    tab.go("Curves")
    (trace,) = tab.traces(1)
    assert trace["text"] == "bare.txt, 298.15 K"
    assert np.array([trace["x"], trace["y"]]) == pytest.approx(np.array([voltage, current]), 1e-6)

    tab.pick("Material", "n-Si")
    tab.type("Area", "0.1 mm2")
    tab.go("2. Analysis")
    tab.page.get_by_text("Choose by hand").click()
    tab.page.get_by_role("checkbox", name="t0").wait_for()
    tab.pick("Barrier model", "linear-barrier")
    tab.page.get_by_text("More settings").click()
    tab.type("Effective draws", "100")
    tab.button("Analyse").click()
    expect(tab.page.locator(".lead")).to_contain_text("does not describe these data")
    tab.plotted("true")
    expect(tab.page.locator("main table:not(.measured)")).to_have_count(0)


def press_on(tab, name, key="Enter"):
    """Reach a control with the Tab key alone."""
    for _ in range(40):
        tab.page.keyboard.press("Tab")
        if name == tab.page.evaluate(
            "document.activeElement.ariaLabel || document.activeElement.innerText"
        ):
            return tab.page.keyboard.press(key)
    raise AssertionError(f"the Tab key does not reach {name}")


def workers_of(app):
    """The job's process, once it has started processes of its own where there are cores for it."""
    least = 2 if joblib.cpu_count() > 1 else 1
    found = []

    def working():
        found[:] = [p for p in app.process.children(recursive=True) if "worker" in str(p.cmdline())]
        return len(found) >= least

    wait_until(working)
    return found


def test_the_demo_by_keyboard_alone_and_a_cancelled_run_in_one_of_two_tabs(answered, tab, app):
    before = sorted(app.folder.iterdir())
    press_on(tab, "Open the demo")
    tab.shows("These curves are simulated")
    press_on(tab, "260 K", "Space")
    tab.shows("left out as asked: curve 1 (260 K)")
    press_on(tab, "Analyse")
    tab.shows("Analysing")
    workers = workers_of(app)

    answered.page.reload()
    expect(answered.page.locator(".lead")).to_contain_text("thermionic")
    expect(answered.page.locator(".status")).to_be_empty()
    answered.go("1. Data")
    answered.shows("iv_280K.csv")
    answered.lacks("simulated")
    answered.go("3. Result")

    press_on(tab, "Cancel")
    tab.shows("The analysis was cancelled")
    wait_until(lambda: all(map(has_ended, workers)))
    assert sorted(app.folder.iterdir()) == before
    tab.go("1. Data")
    expect(tab.page.get_by_role("checkbox", name="260 K")).not_to_be_checked()


def test_names_and_headings_stay_text(tab, curves):
    name, heading = "<img src=x onerror=alert(1)><b>%{x}$a$ 300K.csv", "<i onclick=alert(2)>x"
    curve = curves.curves[1]
    rows = "".join(f"{v:.3f},{i:.5e},1\n" for v, i in zip(curve.voltage, curve.value, strict=True))
    content = f"V (V),I (A),{heading}\n{rows}".encode()
    tab.choose({"name": name, "mimeType": "text/csv", "buffer": content})
    tab.shows(f"{name}: not used: column 3 '{heading}'")
    expect(tab.point_at(curve.voltage[34], curve.value[34])).to_contain_text(name)
    tab.go("Table and reading options")
    expect(tab.page.locator(".preview")).to_contain_text(heading)
    assert tab.page.locator("main :is(img, [onclick], [onerror])").count() == 0


def ask(app, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=60)
    try:
        connection.request(method, path, body, headers)
        reply = connection.getresponse()
        return reply.status, b"" if reply.status == 101 else reply.read()
    finally:
        connection.close()


def upload_route(tab, name):
    return "upload?" + urlencode({"tab": tab.page.evaluate("TAB_ID"), "name": name})


def test_every_route_needs_the_token_and_our_own_host_and_origin(answered, app):
    script = answered.page.locator("script[src*=socket]").get_attribute("src")
    routes = [
        ("", "GET", {}, 200),
        (script.removeprefix(app.path), "GET", {}, 200),
        (upload_route(answered, ".."), "PUT", {}, 400),
        ("_nicegui_ws/socket.io/?EIO=4&transport=polling", "GET", {}, 200),
        ("_nicegui_ws/socket.io/?EIO=4&transport=websocket", "GET", WEBSOCKET, 101),
    ]
    own = f"127.0.0.1:{app.port}"
    foreign = [
        {"Host": f"example.invalid:{app.port}"},
        {"Host": "example.invalid", "Origin": "http://example.invalid"},
        {"Origin": "http://example.invalid"},
        {"Origin": f"http://{own}.example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ]
    for route, method, usual, status in routes:
        assert ask(app, app.path + route, method, Origin=f"http://{own}", **usual)[0] == status
        for start in ("/", f"/{'0' * 32}/", app.path[:-2] + "/", "/%C3%A9/"):
            assert ask(app, start + route, method, **usual)[0] == 403
        for headers in foreign:
            assert ask(app, app.path + route, method, **usual, **headers)[0] == 403


def test_it_listens_on_loopback_only_and_holds_no_other_connection(answered, app):
    connections = app.process.net_connections()
    assert [c.laddr for c in connections if c.status == "LISTEN"] == [("127.0.0.1", app.port)]
    assert {c.laddr for c in connections} == {("127.0.0.1", app.port)}


def test_uploads_keep_to_the_limit_and_to_the_folder(tab, app, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    tab.drop(tmp_path / "huge.csv")
    tab.shows(f"huge.csv: more than {limits.MAX_BYTES:,} bytes")
    announced = {"Content-Length": str(limits.MAX_BYTES + 1)}
    status, why = ask(app, app.path + upload_route(tab, "huge.csv"), "PUT", **announced)
    assert status == 400 and b"which is the limit" in why

    for name in ("../../../../away.csv", "..\\..\\..\\..\\away.csv", str(tmp_path / "away.csv")):
        assert ask(app, app.path + upload_route(tab, name), "PUT", b"1,2")[0] == 204
    written = [*app.folder.parent.parent.rglob("away.csv")]
    assert written and all("incoming" in path.relative_to(app.folder).parts for path in written)


def test_no_route_serves_a_file_from_elsewhere(tmp_path):
    (tmp_path / "private.txt").write_text("not for the page")
    with running_app(tmp_path) as app:
        static = re.search(rb"_nicegui/[^/]+/", ask(app, app.path)[1])[0].decode()
        for route in ("", "upload/", f"{static}static/", f"{static}resources/x/"):
            for up in ("", "../", "../" * 12 + str(tmp_path), "%2e%2e/" * 12 + str(tmp_path)):
                status, content = ask(app, f"{app.path}{route}{up}/private.txt")
                assert status == 404 and b"not for the page" not in content


def test_stopping_the_app_ends_its_workers(browser, app, diode, tmp_path):
    with running_app(tmp_path) as own:
        assert own.path != app.path and len(own.path) > 32
        tab = Tab(browser, own)
        tab.choose(diode, "Choose a folder")
        tab.button("Analyse").click()
        workers = workers_of(own)
        assert tab.trouble == []
        tab.page.close()
        own.process.send_signal(signal.SIGINT)
        printed, errors = own.process.communicate(timeout=60)
        assert (own.process.returncode, errors) == (0, "") and "has stopped" in printed
        wait_until(lambda: all(map(has_ended, workers)))
        assert list(own.folder.iterdir()) == []
