"""The HTML in a real browser, on a phone and on a desk."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from support import FLAGSHIP
from support.awkward import awkward_spec
from support.documents import document_of

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Debian's chromium")

# Headless Chromium has a least width of its own, so the report goes into frames of the widths under test.
PROBE = """
<script>
function measure(frame) {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const loaded = [...page.fonts].filter(font => font.status == "loaded");
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    fonts: [...new Set(loaded.map(font => font.family))].sort(),
    stacked: all("mfrac").map(each => box(each.children[0]).bottom <= box(each.children[1]).top),
    smallestLabel: Math.min(...all("svg text, .drawing span").map(each => box(each).height)),
    clippedLabels: all(".drawing span").filter(t => box(t).right > box(t.parentNode).right + 1).length,
    overlappingSymbols: all(".symbol math").filter(m => box(m).right > box(m.closest("td")).right + 1).length,
    hiddenVerdicts: all(".table:not(.placement) td:is(.good, .bad):last-child")
      .filter(t => box(t).right > frame.width).length,
    navigation: frame.contentWindow.getComputedStyle(page.querySelector("nav")).position,
  };
}
onload = async () => {
  const frames = [...document.querySelectorAll("iframe")];
  for (const {contentDocument: page} of frames) { page.body.offsetHeight; await page.fonts.ready; }
  document.body.textContent = "RESULT" + JSON.stringify(frames.map(measure)) + "END";
};
</script>
"""


@pytest.mark.parametrize("source", [FLAGSHIP, awkward_spec()], ids=["flagship", "awkward"])
def test_the_report_fits_a_phone_and_a_desk(source, tmp_path):
    report = html.escape(document_of(source).text("html"))
    frames = "".join(
        f'<iframe width="{width}" height="800" srcdoc="{report}"></iframe>' for width in (375, 1400)
    )
    (page := tmp_path / "page.html").write_text(f'<meta charset="utf-8">{PROBE}{frames}', "utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --virtual-time-budget=20000 --dump-dom"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    command = [CHROMIUM, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    phone, desk = json.loads(re.search(r"RESULT(\[.*\])END", run.stdout)[1])
    for seen in (phone, desk):
        assert seen["overflow"] == 0
        assert [name.strip('"') for name in seen["fonts"]] == ["Report Math", "Report Text"]
        assert len(seen["stacked"]) > 20 and all(seen["stacked"])
        assert seen["smallestLabel"] >= 9
        assert (seen["clippedLabels"], seen["overlappingSymbols"], seen["hiddenVerdicts"]) == (0, 0, 0)
    assert (phone["navigation"], desk["navigation"]) == ("static", "fixed")
