"""Keeps one comment on a GitHub pull request up to date. The action runs it as `python -m`.

Its arguments are the number of the pull request and the file with the Markdown. It never fails the job,
because the verdict is the job of `specgen check`.
"""

import hashlib
import json
import os
import sys
from http.client import HTTPException
from itertools import count
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from specgen.gate.markdown import NOTHING_NEW
from specgen.support.messages import printable

_TIMEOUT_SECONDS = 30
_PAGE_SIZE = 100  # the most that GitHub gives


class _Issues:
    """The part of GitHub's REST API that holds comments. A pull request counts as an issue there."""

    def __init__(self) -> None:
        self._root = f"{os.environ['GITHUB_API_URL']}/repos/{os.environ['GITHUB_REPOSITORY']}/issues"

    def call(self, method: str, path: str, body: str | None = None) -> tuple[Any, bool]:
        """Return the answer, and whether it has a next page."""
        headers = {
            "Accept": "application/vnd.github+json",
            "Content-Type": "application/json",
            "X-GitHub-Api-Version": "2022-11-28",
        }
        data = None if body is None else json.dumps({"body": body}).encode()
        request = Request(f"{self._root}/{path}", data, headers, method=method)
        request.add_unredirected_header("Authorization", f"Bearer {os.environ['GITHUB_TOKEN']}")
        with urlopen(request, timeout=_TIMEOUT_SECONDS) as answer:
            return json.load(answer), 'rel="next"' in answer.headers.get("Link", "")

    def own_comment(self, number: str, marker: str) -> dict[str, Any] | None:
        for page in count(1):
            comments, has_more = self.call("GET", f"{number}/comments?per_page={_PAGE_SIZE}&page={page}")
            for comment in comments:
                # Anybody can write the marker, and their comment must stay theirs.
                if (comment.get("body") or "").startswith(marker) and (comment.get("user") or {}).get(
                    "type"
                ) != "User":
                    return dict(comment)
            if not has_more:
                break
        return None


def keep_comment(number: str, markdown: str) -> None:
    """With nothing new to say, an earlier comment is still brought up to date, but none is started."""
    # Jobs that check other paths keep comments of their own.
    subject = hashlib.sha256(" ".join(os.environ.get("PATHS", "").split()).encode()).hexdigest()[:12]
    marker, issues = f"<!-- specgen check {subject} -->", _Issues()
    body, earlier = f"{marker}\n{markdown.strip()}", issues.own_comment(number, marker)
    if earlier and earlier["body"] != body:
        issues.call("PATCH", f"comments/{earlier['id']}", body)
    elif not earlier and not body.endswith(NOTHING_NEW):
        issues.call("POST", f"{number}/comments", body)


def main(number: str, file: str) -> None:
    try:
        markdown = Path(file).read_text("utf-8")
        keep_comment(number, markdown.strip() or "### specgen check: FAILED\n\nThe job's log says why.")
    except (OSError, ValueError, HTTPException) as error:
        if isinstance(error, HTTPError) and error.code in (401, 403, 404):
            print(
                f"::notice::GitHub refused the comment (status {error.code}), so the result is only in the "
                "job summary. A pull request from a fork cannot write one, and any other needs the "
                "permission 'pull-requests: write'."
            )
        else:
            print(
                f"::warning::The comment could not be written ({printable(str(error))}); see the job summary."
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
