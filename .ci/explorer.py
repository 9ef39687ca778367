"""The installed explorer serves its page, and every file that the page names. Run it in a study."""

import re
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open
command = [sys.executable, "-m", "lifeways.cli", "explore", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        address = server.stdout.readline().split()[-1]
        page = fetch(address, timeout=60).read().decode()
        files = re.findall(r'(?:src|href)="([^"#:]+)"', page)
        assert "Border control" in page and {"static/page.css", "static/page.js"} < set(files), page
        assert all(fetch(address + file, timeout=60).read() for file in files)
    finally:
        server.terminate()
assert server.returncode == 0
print(f"The explorer serves its page and {len(files)} files.")
