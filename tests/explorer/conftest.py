import shutil

import pytest
from explored import explorer, small_study


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        no_network = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=chromium, args=["--no-proxy-server", no_network])


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Whichever test comes first runs its baseline."""
    return small_study(tmp_path_factory.mktemp("explored"))


@pytest.fixture(scope="module")
def served(browser, folder):
    """`progress` is what the page's bar showed while the baseline ran."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    with explorer(folder) as server, browser.new_page() as page:
        page.set_default_timeout(600_000)  # the kernels may have to be compiled
        page.goto(server.address)
        bar = "document.querySelector('.working progress')?.value"
        server.progress = page.wait_for_function(f"() => {bar}").json_value()
        page.wait_for_selector(".sentence")
        page.close()
        yield server


@pytest.fixture
def page(browser, served):
    """With the baseline on it. It may ask for nothing but the explorer's own address, and have no error."""
    with browser.new_page(viewport={"width": 1366, "height": 800}) as page:
        asked, errors = [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
        page.set_default_timeout(120_000)
        page.goto(served.address)
        page.wait_for_selector(".sentence")
        yield page
    assert not errors
    assert all(address.startswith((served.address, "blob:")) for address in asked)
