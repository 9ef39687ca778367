"""The page in a real browser."""

import html
from http.client import HTTPConnection
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pandas as pd
import psutil
import pytest
from explored import assert_same_figures, batch_forecast
from studies import command

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("explorer")]


def finished(page, changes):
    page.wait_for_selector(f".changes:has-text('{changes}')")
    page.wait_for_selector("[data-state=done]:has-text('2 of 2 runs')")


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(f"#{button}")
    return download.value.path()


def test_a_missing_baseline_is_run_with_a_progress_bar(served):
    assert 0 < served.progress <= 1
    assert "% running the baseline" in (served.folder / "explore.log").read_text()
    assert "is forecast at" in served.text[".sentence"]
    assert "synthetic" in served.text["header"]


def charted(page):
    return pd.concat(
        pd.read_csv(downloaded(page, f"{name}-csv")) for name in ("stock", "arrivals", "returns")
    )


def save(page, name, said):
    page.fill("#name", name)
    page.click("#save")
    page.wait_for_selector(f"#message :text('{said}')")


def test_the_figures_are_those_of_a_batch_run_after_saving(served, page):
    """The first scenario has life courses of its own. The second branches, three years before it begins."""
    config = served.folder / "config.yaml"
    before = config.read_text(encoding="utf-8")
    for group in ("Spain", "Moving", "Senegal"):
        page.click(f"summary:has-text('{group}')")
    page.select_option("#since", "2024")
    page.get_by_label("Fertility").fill("-30")
    finished(page, "fertility −30% (assumed)")
    shown = {"fewer-births": charted(page)}
    save(page, "fewer-births", "Saved")

    page.get_by_label("Fertility").fill("0")
    page.get_by_label("Spain: Unemployment").fill("10")
    page.get_by_label("Cost of moving").fill("200")
    finished(page, "+10 points (measured); Moving and family reunion: cost of moving +200% (assumed).")
    sentence, shown["hard-times"] = page.inner_text(".sentence"), charted(page)
    effects = [row.split("\t")[1:] for row in page.locator("#effects tr").all_inner_texts()[1:]]
    save(page, "hard times", "Saved as “hard-times” in config.yaml")
    save(page, "hard times", "already has a scenario")
    assert config.read_text(encoding="utf-8").startswith(before)

    command(served.folder, "run")
    for name, rows in shown.items():
        own, usual = (rows[rows["series"] == series] for series in ("This scenario", "Baseline"))
        assert list(own["median"]) != list(usual["median"])
        assert_same_figures(own, batch_forecast(served.folder, name))
        assert_same_figures(usual, batch_forecast(served.folder, "baseline"))
    report = html.unescape((served.folder / "results/report.html").read_text(encoding="utf-8"))
    size, interval = effects[0]
    assert f"lowers the number abroad in 2030 by {size[1:]} (95% interval" in report
    assert f"{size[1:]} fewer people" in sentence
    assert all(limit[1:] in sentence for limit in interval.split(" to "))
    assert len(effects) == 6 and all(f">{figure}<" in report for row in effects for figure in row)
    page.click("text=Reset all")  # the run has not outdated the open page
    page.wait_for_selector(".sentence:has-text('is forecast at')")


def test_by_keyboard_alone(page):
    def tab_to(label, key="Tab"):
        for _ in range(40):
            page.keyboard.press(key)
            if label in page.evaluate(
                "(e => e.ariaLabel ?? (e.labels?.[0] ?? e).textContent)(document.activeElement)"
            ):
                return
        raise AssertionError(f"{label} cannot be reached")

    tab_to("France: Free movement")
    page.keyboard.press("Space")
    tab_to("France: Border control")
    page.keyboard.press("ArrowRight")
    assert page.get_attribute(":focus", "aria-valuetext") == "1.25× usual"
    page.keyboard.press("ArrowLeft")
    page.wait_for_selector(".changes:has-text('free movement begins (measured).')")
    tab_to("Name")
    page.keyboard.type("Open\n")
    page.wait_for_selector(".pinned")
    tab_to("Download the data: People living abroad")
    finished(page, "free movement")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert set(pd.read_csv(download.value.path())["series"]) == {
        "This scenario",
        "Baseline",
        "Open",
        "Observed",
    }
    tab_to("Reset all", "Shift+Tab")
    page.keyboard.press("Enter")
    tab_to("Download the chart: Returns home")
    page.wait_for_selector(".sentence:has-text('is forecast at')")
    assert page.get_attribute(":focus", "id") == "returns-svg"  # though it was drawn anew


def test_pins_are_compared_and_their_names_stay_text(page):
    name = '=<img src=x onerror="document.title=1">&amp;'
    page.get_by_label("France: Incomes").fill("20")
    finished(page, "incomes +20%")
    richer = page.inner_text("#effects td")
    page.fill("#name", name)
    page.click("#pin")
    assert page.inner_text(".pinned") == name
    page.click("#save")
    assert name.replace(" ", "-") in page.inner_text("#message .problem")
    page.get_by_label("France: Incomes").fill("-20")
    finished(page, "incomes −20%")
    page.click("#pin")  # under the same name
    page.wait_for_selector("#message :text('charts already have')")

    assert (
        richer in page.inner_text("#pins") and richer[0] == "+" and page.inner_text("#effects td")[0] == "−"
    )
    assert page.locator("img").count() == 0
    chart = list(ElementTree.parse(downloaded(page, "effect-svg")).getroot().itertext())
    assert name in chart and "synthetic" in " ".join(chart)
    assert f"'{name}" in set(pd.read_csv(downloaded(page, "effect-csv"))["series"])
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.click("#show-0")
    finished(page, "incomes +20%")
    page.click("#unpin-0")
    page.wait_for_selector(".pinned", state="detached")


def test_every_request_needs_the_token(served):
    address = urlsplit(served.address)
    handshake = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    handshake["Sec-WebSocket-Key"] = "A" * 22 + "=="

    def status(path, headers):
        connection = HTTPConnection(address.netloc, timeout=60)
        try:
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status
        finally:
            connection.close()

    for path, headers, welcome in [
        ("", {}, 200),
        ("static/page.js", {}, 200),
        ("websocket/", handshake, 101),
    ]:
        assert status(address.path + path, headers) == welcome
        for wrong in ("/", "//", f"{address.path[:-2]}/", f"{address.path[:-1]}x/", "/%C3%A9/"):
            assert status(wrong + path, headers) == 403


def test_it_listens_on_the_loopback_address_only(served):
    processes = [psutil.Process(served.pid), *served.children(recursive=True)]
    connections = (own for process in processes for own in process.net_connections())
    assert [own.laddr.ip for own in connections if own.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_it_ends_on_request_with_its_workers(served):
    """This is the last test of the module's server. The signal takes the same path as Ctrl-C."""
    workers = served.children(recursive=True)
    served.terminate()
    assert served.wait(60) == 0
    assert workers and not any(worker.is_running() for worker in workers)
