"""Opens a report in Chromium, saves every figure by its button, and prints what it saw as JSON."""

import json
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import sync_playwright

SURVEY = """async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  all("details").forEach((details) => (details.open = true));
  const isCutOff = (text) => {
    const [inner, outer] = [text, text.closest("div > svg")].map((e) => e.getBoundingClientRect());
    return inner.width > 0 && (inner.left < outer.left || inner.right > outer.right);
  };
  const size = async (image) => {
    const decoded = Object.assign(new Image(), { src: image.href.baseVal });
    await decoded.decode();
    return [decoded.naturalWidth, decoded.naturalHeight];
  };
  return {
    text: document.body.innerText,
    elements: [...new Set(all("main *").map((element) => element.localName))],
    cut_off: all("svg text").filter(isCutOff).map((text) => text.textContent),
    scrolls_sideways: document.documentElement.scrollWidth > innerWidth,
    images: await Promise.all(all("image").map(size)),
  };
}"""


def save(page, figure):
    # Chromium drops the eleventh download within a second.
    page.wait_for_timeout(150)
    with page.expect_download() as download:
        figure.get_by_role("button", name="Save SVG").click()
    drawing = ElementTree.parse(download.value.path()).getroot()
    assert drawing.tag == "{http://www.w3.org/2000/svg}svg"
    return download.value.suggested_filename, "|".join(drawing.itertext())


def browse(browser, path):
    page, address = browser.new_page(), Path(path).resolve().as_uri()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.goto(address)
    seen = page.evaluate(SURVEY)
    seen["saved"] = dict(save(page, figure) for figure in page.locator("figure").all())
    fetched = [url for url in requests if url != address and not url.startswith(("data:", "blob:"))]
    return seen | {"fetched": fetched, "complaints": complaints}


with sync_playwright() as playwright:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "no Chromium; `make test` installs it"
    browser = playwright.chromium.launch(
        executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
    )
    json.dump(browse(browser, sys.argv[1]), sys.stdout)
