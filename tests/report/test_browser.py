"""The page in a real browser, on a phone and on a desk."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium on the PATH"),
    pytest.mark.xdist_group("report"),
]
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]
# The report runs no script, so a page around it does the measuring. Frames can be narrower than a window.
PROBE = """<pre id="found"></pre><script>
onload = () => found.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, boxes = selector => [...page.querySelectorAll(selector)]
    .map(each => each.getBoundingClientRect());
  page.querySelectorAll("details").forEach(each => each.open = true);
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    broken: [...page.images].filter(image => !image.naturalWidth).length,
    narrowest: Math.min(...boxes("img").map(box => box.width)),
    columns: new Set(boxes("img").map(box => Math.round(box.left))).size,
    answer_ends: boxes(".answer")[0].bottom,
    first_figure_ends: boxes("img")[0].bottom,
  };
}));
</script>"""


def test_the_page_fits_a_phone_and_a_desk(linked, tmp_path):
    report = html.escape((linked / "results/report.html").read_text(encoding="utf-8"))
    frames = "".join(
        f'<iframe width="{width}" height="900" srcdoc="{report}"></iframe>' for width in (375, 1440)
    )
    (tmp_path / "probe.html").write_text(f'<meta charset="utf-8">{frames}{PROBE}', encoding="utf-8")
    words = [
        *FLAGS,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    shown = subprocess.run([CHROMIUM, *words], capture_output=True, encoding="utf-8", timeout=300, check=True)
    phone, desk = json.loads(re.search(r'<pre id="found">(.+?)</pre>', shown.stdout)[1])

    for view in (phone, desk):
        assert (view["overflow"], view["broken"]) == (0, 0)
        assert view["narrowest"] >= 320  # the figures' text is then over 8 pixels high
    assert (phone["columns"], desk["columns"]) == (1, 2)
    assert phone["answer_ends"] < 667
    assert desk["first_figure_ends"] < 900
