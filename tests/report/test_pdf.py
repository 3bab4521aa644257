"""The PDF, read back with Poppler."""

import json
import os
import re
import shutil
import subprocess
import sys
import unicodedata

import pytest
from support import FLAGSHIP
from support.documents import SMALL, document_of, pdf_text

import specgen
from specgen.report.pdf import load_weasyprint


def has_pango():
    try:
        return bool(load_weasyprint())
    except specgen.SetupError:
        return False


pytestmark = pytest.mark.skipif(
    not (shutil.which("pdftotext") and has_pango()), reason="needs Pango and Poppler"
)


@pytest.fixture(scope="module")
def flagship():
    content, warnings = document_of(FLAGSHIP).written("pdf")
    assert not warnings
    return content


def report(*arguments, **environment):
    command = [sys.executable, "-m", "specgen", "report", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=True)


def test_page_one_stands_alone(flagship):
    page = " ".join(pdf_text(flagship, "-l", "1").split())
    for words in (
        "Checkout service",
        "meets its target of 99.99%",
        "Two regions",
        "Top risks",
        "Best single changes",
    ):
        assert words in page


def test_contents_give_the_right_pages_and_each_page_is_numbered(flagship):
    pages = pdf_text(flagship, "-layout").split("\f")[:-1]
    entries = re.findall(r"(\w) +([A-Z][a-z ]+?) ?\.{3,} ?(\d+)", pages[0])
    assert len(entries) == document_of(FLAGSHIP).text("pdf").count(" data-label=")
    for number, title, page in entries:
        assert re.search(rf"^ *{number} +{title}", pages[int(page) - 1], re.MULTILINE), title
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "Checkout service" in page


def test_no_text_leaves_the_margins_and_no_page_is_half_empty(flagship):
    pages = pdf_text(flagship, "-bbox").split("<page ")[1:]
    for page in pages:
        boxes = [
            tuple(map(float, box)) for box in re.findall(r'xMin="(.*?)".*?xMax="(.*?)" yMax="(.*?)"', page)
        ]
        assert min(left for left, _, _ in boxes) > 50
        assert max(right for _, right, _ in boxes) < 545.5
        assert page is pages[-1] or max(bottom for _, _, bottom in boxes if bottom < 795) > 520


def test_the_same_bytes_on_a_machine_with_no_fonts_of_its_own(write, tmp_path):
    write(SMALL)
    bare = tmp_path / write(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>", "fonts.conf")
    outputs = {
        name: ["spec.yaml", "--paper", "letter", "-o", f"{name}.pdf", "-o", f"{name}.html"] for name in "abc"
    }
    report(*outputs["a"], SOURCE_DATE_EPOCH="1700000000", PYTHONHASHSEED="1")
    report(*outputs["b"], SOURCE_DATE_EPOCH="1700000000", PYTHONHASHSEED="2")
    assert report(*outputs["c"], SOURCE_DATE_EPOCH="1700000000", FONTCONFIG_FILE=str(bare)).stderr == ""
    first, second, without_fonts = ((tmp_path / f"{name}.pdf").read_bytes() for name in "abc")
    assert first == second
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    assert pdf_text(first, "-bbox") == pdf_text(without_fonts, "-bbox")
    assert 'width="612.000000" height="792.000000"' in pdf_text(first, "-bbox")


def test_a_missing_glyph_gets_a_warning(cli, write):
    run = cli("report", write(SMALL.replace("Small", "\U00011f04")), "-o", "out.pdf")
    assert run.status == 0
    assert "warning: no font has" in run.err


def test_not_even_a_template_can_make_it_read_a_file(cli, write, tmp_path):
    write(
        "<svg xmlns='http://www.w3.org/2000/svg' width='99' height='30'><text y='20'>secret</text></svg>",
        "x.svg",
    )
    write(f'<p>public</p><img src="{(tmp_path / "x.svg").as_uri()}">', "own/report.html")
    assert cli("report", write(SMALL), "--templates", "own", "-o", "out.pdf").status == 0
    assert pdf_text((tmp_path / "out.pdf").read_bytes()).split() == ["public"]


def test_the_pdf_is_tagged_with_headings_tables_and_figures(flagship):
    def info(*options):
        return subprocess.run(["pdfinfo", *options, "-"], input=flagship, capture_output=True).stdout.decode()

    assert re.search(r"Tagged: +yes", info())
    assert {"H1", "H2", "Table", "TH", "Figure"} <= set(re.findall(r"\w+", info("-struct")))


def test_no_page_ends_with_a_heading(flagship):
    html = document_of(FLAGSHIP).text("pdf")
    headings = set(re.findall(r"<h[2-5][^>]*>(?:<span.*?</span>)?([^<]+)", html))
    for page in pdf_text(flagship, "-layout").split("\f")[:-1]:
        *_, last, _footer = filter(None, map(str.strip, page.splitlines()))
        assert re.sub(r"^\w +", "", last) not in headings


@pytest.mark.parametrize(("first", "last"), [("שרת", "ראשי"), ("خادم", "رئيسي")], ids=["Hebrew", "Arabic"])
def test_a_right_to_left_name_with_a_latin_word_reads_from_the_right(first, last):
    name = f"{first} Redis {last}"
    spec = {"title": name, "components": {name: {"mtbf": "1y", "mttr": "1h"}}, "architectures": {name: name}}
    content, _ = document_of(json.dumps(spec)).written("pdf")
    seen = 0
    for page in pdf_text(content, "-bbox").split("<page ")[1:]:
        boxes = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)
        words = [
            (float(x), (float(top) + float(bottom)) / 2, float(end), text)
            for x, top, end, bottom, text in boxes
        ]
        for x, y, end, _ in (word for word in words if "Redis" in word[3]):
            line = [word for word in words if abs(word[1] - y) < 4]
            left = [text for _, _, other_end, text in line if 0 < x - other_end < 9]
            right = [text for start, _, _, text in line if 0 < start - end < 9]
            # The first word is known by its last letter, which the other word lacks.
            assert not any(first[-1] in unicodedata.normalize("NFKC", text) for text in left)
            seen += any(first[-1] in unicodedata.normalize("NFKC", text) for text in right)
    assert seen > 10
