"""The report and the sweep's page, in headless Chromium. `CHROMIUM` names the browser if it is not on the PATH."""

import contextlib
import json
import os
import shutil
from pathlib import Path

import pytest
import soundwake
from playwright.sync_api import sync_playwright

HOSTILE = "</script><img src=x onerror=alert(1)><!--"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))


@contextlib.contextmanager
def opened(browser, path, width=1100):
    """The page, which must stay silent, offline, and within its window."""
    page, complaints = browser.new_page(viewport={"width": width, "height": 800}), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: complaints.append(str(what)))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or complaints.append(request.url))
    page.goto(path.absolute().as_uri())
    yield page
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert complaints == []


def picture(page, unlike=None):
    """The player's picture, once it is another than `unlike`."""
    for _ in range(200):
        shown = page.evaluate("(canvas => canvas.style.width && canvas.toDataURL())(document.querySelector('.player canvas'))")
        if shown and shown != unlike:
            return shown
        page.wait_for_timeout(25)
    raise AssertionError("the picture has not changed")


@pytest.mark.parametrize("width", [360, 1100])
def test_the_player_and_the_plots_follow_each_other(browser, scene, width):
    scene["medium"]["speed"], scene["time"]["end"] = 1000, 0.008
    scene["sources"][0]["signal"]["frequency"] = 400
    scene["outputs"][0] |= {"every": 1e-4, "points": {HOSTILE: [-1, 1.5], "b": [2, 0]}}
    scene["outputs"] += [{"type": "report"}, {"type": "energy", "every": 1e-3}]
    file = Path("<b>&tank.yaml")
    file.write_text(json.dumps(scene))
    with pytest.warns(soundwake.SceneWarning):
        results = soundwake.run(file, set={"domain.pml.thickness": 0.4})
    with opened(browser, results.path / "report.html", width) as page:
        assert page.title() == "<b>&tank" and "cells thick" in page.locator("h1 + .alert").inner_text()
        first, marker = picture(page), page.locator(".now").first
        before = marker.bounding_box()["x"]
        page.get_by_label("Time", exact=True).fill("50")
        second = picture(page, first)
        assert marker.bounding_box()["x"] > before
        page.get_by_role("button", name="Play").click()
        picture(page, second)
        page.get_by_role("button", name="Pause").click()
        page.get_by_label("Time", exact=True).fill("50")

        plot, legend = page.locator(".u-over").first, page.locator(".u-legend").first
        plot.hover()
        time, _, value = (float(text.replace("−", "-")) for text in legend.locator(".u-value").all_inner_texts())
        assert value == pytest.approx(results.probes["b"][round(time / 1e-4)], rel=1e-5) and HOSTILE in legend.inner_text()
        box = plot.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 50, steps=4)
        page.mouse.up()
        plot.hover()
        assert float(legend.locator(".u-value").first.inner_text()) == pytest.approx(0.0048, abs=2e-4)

        page.get_by_role("button", name="Listen to b").click()
        while not page.evaluate("(audio => audio.ended || audio.error)(document.querySelectorAll('audio')[1])"):
            page.wait_for_timeout(25)
        assert page.evaluate("document.querySelectorAll('audio')[1].duration") == pytest.approx(0.008, rel=0.05)


def test_a_solid_scene_has_a_choice_of_slices_and_infrasound_has_no_button(browser, solid):
    solid["outputs"].append({"type": "report"})
    results = soundwake.run(solid)
    with opened(browser, results.path / "report.html") as page:
        assert page.locator("option").all_inner_texts() == ["z = 0", "y = 0", "x = 0.5"]
        first = picture(page)
        page.get_by_label("Slice").select_option(index=2)
        picture(page, first)
        assert page.locator("audio").count() == 0
    Path("notebook.html").write_text(f"<meta charset=utf-8><body style='margin:0'>{results._repr_html_()}", encoding="utf-8")
    with opened(browser, Path("notebook.html")) as page:
        page.frame_locator("iframe").locator(".u-over").first.wait_for()


@pytest.mark.parametrize("amplitude", [0, 1e-60, 1e40])
def test_plots_take_values_of_any_size(browser, scene, amplitude):
    results = soundwake.run(scene, set={"sources.0.amplitude": amplitude, "outputs.1": "report"})
    with opened(browser, results.path / "report.html") as page:
        picture(page)
        assert page.locator(".u-over").count() == 2


def test_a_sweep_overlays_its_runs(browser, scene):
    scene["outputs"].append({"type": "far_field", "frequencies": [4]})
    runs = soundwake.sweep(scene, {"obstacles.0.name": ["plain", HOSTILE], "time.end": [1.5, 2]})
    with opened(browser, runs.path / "sweep.html", 360) as page:
        assert page.locator("h2").all_inner_texts() == ["a, in probes.csv", "b, in probes.csv", "Far field at frequency 4"]
        assert page.locator(".u-legend").first.locator(".u-series").count() == 5
        assert HOSTILE in page.locator(".wide").inner_text()
