"""Makes the Markdown of a `description` safe to show in an HTML page or in a Markdown file."""

import re
from functools import cache

from markdown_it import MarkdownIt
from markupsafe import Markup

from specgen.report.bidi import is_right_to_left

# What a code host would read as more than this parser does, or what could swallow the text after it.
_RISKY = re.compile(r"[<$#@]|!\[|```|~~~|\]:|^\s*(=+|-+)\s*$", re.MULTILINE)
# What a code host could turn into a link that is neither to the web nor to mail.
_OTHER_LINK = re.compile(r"\]\((?!https?://|mailto:)|\[\[|(?<!\bhttp)(?<!\bhttps)://", re.IGNORECASE)
_IN_WEB_OR_MAIL = re.compile(r"https?://|mailto:", re.IGNORECASE)


_CHARACTERS_ACROSS = 105  # of a page, in a table


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return bool(_IN_WEB_OR_MAIL.match(url))


@cache
def _parser() -> MarkdownIt:
    """With no raw HTML and no images, nothing in a description can run or be fetched."""
    return _Parser("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")


def as_html(text: str) -> Markup:
    parser = _parser()
    tokens = parser.parse(text)
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = "h6"  # below the document's own outline
    for opening, inline, closing in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if inline.type == "inline" and is_right_to_left(inline.content):
            opening.attrSet("dir", "rtl")
            opening.hidden = closing.hidden = False  # in a tight list, a paragraph would have no tag
    html = parser.renderer.render(tokens, parser.options, {})
    return Markup(
        re.sub(r"<table>.*?</table>", lambda found: _split_if_wide(found[0]), html, flags=re.DOTALL)
    )


def _split_if_wide(table: str) -> str:
    """Deal the columns of a table that a page cannot hold out to several tables. Each repeats the first."""
    rows = [re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.DOTALL) for row in table.split("</tr>")[:-1]]
    widths = [
        2 + max(len(word) for cell in column for word in ["", *re.sub("<[^>]*>", "", cell).split()])
        for column in zip(*rows, strict=False)
    ]
    parts = [[0]]
    for column in range(1, len(widths)):
        if parts[-1][1:] and sum(widths[each] for each in (*parts[-1], column)) > _CHARACTERS_ACROSS:
            parts.append([0])
        parts[-1].append(column)
    if len(parts) == 1:
        return table
    tables = ([f"<tr>{''.join(row[n] for n in part)}</tr>" for row in rows] for part in parts)
    return "\n".join(
        f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>" for head, *body in tables
    )


def as_markdown(text: str) -> Markup:
    if not _RISKY.search(text) and not _OTHER_LINK.search(text):
        return Markup(text.strip())
    # One HTML block, in which a code host reads no Markdown. A blank line would end it.
    html = str(as_html(text)).strip().replace("\n", "&#10;")
    inert = re.sub(r"(<[^>]*>)|([$@]|:(?=//))", lambda found: found[1] or f"<span>{found[2]}</span>", html)
    return Markup(f"<div>{inert}</div>")
