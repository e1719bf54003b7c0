import shutil

import pytest

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on the PATH")

FLAGS = "gpu quic background-networking component-update sync"
CLIPPED = """() => [...document.querySelectorAll("td, th, li, p, pre, h1, img, svg, text, .key")]
  .filter((node) => {
    const own = node.getBoundingClientRect();
    const frame = (node.ownerSVGElement ?? document.body).getBoundingClientRect();
    return own.width && (own.left < frame.left - 1 || own.right > frame.right + 1
      || own.top < frame.top - 1 || own.bottom > frame.bottom + 1);
  }).map((node) => node.textContent)"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in FLAGS.split())]
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture
def visit(browser, saved):
    """Open a report; afterwards, check that it raised nothing and asked for nothing."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.is_navigation_request() or trouble.append(r.url))

    def opened(name, width=1400):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto((saved(name) / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []


@pytest.mark.parametrize("width", [400, 1400])
@pytest.mark.parametrize("name", ["shunted", "comparison", "outside", "analysis"])
def test_nothing_is_clipped(visit, name, width):
    page = visit(name, width)
    page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
    assert page.locator(".charts:not(:has(svg path))").count() == 0
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def point_at(page, chart, x, y, panel=0):
    """Move the mouse to values on a panel of a chart."""
    script = """([index, x, y, panel]) => {
      const chart = drawn[index];
      chart.picture.scrollIntoView();
      const box = chart.picture.getBoundingClientRect();
      return [box.left + chart.x(x), box.top + chart.panels.at(panel).at(y)];
    }"""
    page.mouse.move(*page.evaluate(script, [chart, float(x), float(y), panel]))


@pytest.mark.parametrize(("kind", "power"), [("iv", 1), ("cv", -2)])
def test_hover_gives_the_reading_and_dragging_zooms(visit, comparison, kind, power):
    page = visit("comparison")
    figure = page.locator(f"#fit-{kind} .chart").first
    index = page.evaluate(f"drawn.findIndex((chart) => chart.box.closest('#fit-{kind}'))")
    curve = comparison.best.data.of_kind(kind)[0]
    x, y = curve.voltage[curve.kept], abs(curve.value[curve.kept]) ** power
    point_at(page, index, x[3], y[3])
    lines = figure.locator(".tip").inner_text().splitlines()
    assert lines[0] == f"measured, {curve.temperature:g} K"
    shown = [float(line.split()[2]) for line in lines[1:]]
    assert shown == pytest.approx([x[3], y[3]], rel=1e-4, abs=0)

    before = figure.locator("svg text").all_text_contents()
    page.mouse.down()
    point_at(page, index, x[8], y[3])
    page.mouse.up()
    assert page.evaluate(f"drawn[{index}].limits.x") == pytest.approx([x[3], x[8]], abs=0.03)
    assert figure.locator("svg text").all_text_contents() != before
    figure.get_by_text("Reset zoom").click()
    assert figure.locator("svg text").all_text_contents() == before


def test_the_map_names_the_path_under_the_pointer(visit):
    page = visit("shunted")
    point_at(page, 0, -1, 280, panel=-1)
    assert page.locator("#fit-iv .tip").first.inner_text().splitlines()[0] == "shunt"
    assert "shunt below 350 K" in page.locator(".opening").inner_text()


def test_the_first_screen_has_the_answer_the_fit_and_the_doubts(visit):
    page = visit("comparison")
    for part in (".answer", "#fit-iv svg", "table", ".warnings h2"):
        box = page.locator(part).first.bounding_box()
        assert box["y"] + box["height"] < 900


def test_an_analysis_opens_with_the_figure_and_the_headline(visit, analysis):
    page = visit("analysis")
    assert analysis.best.model in page.locator(".answer").inner_text()
    assert "apparent barrier" in page.locator(".opening table").first.inner_text()
    for part in ("#fit-iv svg", ".opening table", ".answer + table"):
        box = page.locator(part).first.bounding_box()
        assert box["y"] + box["height"] < 900
    assert page.locator("#tried tbody tr").count() == len(analysis.tried)


def test_awkward_names_stay_text(visit, outside, awkward):
    page = visit("outside")
    curve = outside.data.curves[0]
    point_at(page, 0, curve.voltage[3], curve.value[3])
    assert page.locator("script").count() == 2
    for text in awkward:
        for place in (".warnings", "#fit-iv .tip"):
            assert text.replace("\n", " ") in page.locator(place).inner_text()
