import shutil

import pytest
from explored import explorer, small_study

# A moving progress bar would keep the browser drawing all the while that the model runs.
_STILL = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("progress { appearance: none }");
  document.adoptedStyleSheets = [sheet];
}"""


@pytest.fixture(scope="module")
def window():
    """All tests use tabs of one window, since a window is slow to open."""
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        no_network = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        arguments = ["--no-proxy-server", no_network, "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=chromium, args=arguments)
        context = browser.new_context(viewport={"width": 1366, "height": 800})
        context.add_init_script(_STILL)
        yield context


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Whichever test comes first runs its baseline."""
    config = small_study(tmp_path_factory.mktemp("explored")) / "config.yaml"
    text = config.read_text(encoding="utf-8")
    config.write_text(text.replace("pilot_persons: 1000", "pilot_persons: 0"), encoding="utf-8")
    return config.parent


@pytest.fixture(scope="module")
def served(window, folder):
    """`progress` is what the page's bar showed while the baseline ran, and `text` is what it then said."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    with explorer(folder) as server, window.new_page() as page:
        page.set_default_timeout(600_000)  # the kernels may have to be compiled
        page.goto(server.address)
        bar = "document.querySelector('.working progress')?.value"
        server.progress = page.wait_for_function(f"() => {bar}", polling=200).json_value()
        page.wait_for_selector(".sentence")
        server.text = {part: page.inner_text(part) for part in (".sentence", "header")}
        page.close()
        yield server


@pytest.fixture
def page(window, served):
    """With the baseline on it. It may ask for nothing but the explorer's own address, and have no error."""
    with window.new_page() as page:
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
