"""Range queries, written by hand and answered by a real Prometheus."""

import json
import shutil
import socket
import subprocess
import time
import urllib.parse
import urllib.request

import pytest

HOUR = 3600
START = 1_704_067_200


def series(pattern, **labels):
    """One sample an hour; a space is a missing one."""
    values = [[START + HOUR * index, value] for index, value in enumerate(pattern) if value != " "]
    return {"metric": {"__name__": "up"} | labels, "values": values}


def answer(*result, kind="matrix"):
    return json.dumps({"status": "success", "data": {"resultType": kind, "result": result}})


def summary(result):
    fields = ("outages", "downtime_hours", "uptime_hours")
    return {name: tuple(each[field] for field in fields) for name, each in result["components"].items()}


def test_a_gap_is_neither_up_nor_down(findings):
    result = findings(answer(series("1101   110  01", job="api"), series("11111111111111", job="db")))
    assert summary(result) == {"log": (2, 3, 6), "api": (2, 3, 6), "db": (0, 0, 14)}
    assert "Samples are missing for 5 h" in " ".join(result["notes"])


def test_each_answer_has_its_own_step(findings):
    hourly = series("1" * 10 + "0" * 6 + "1" * 32, job="api")
    fine = hourly | {"values": [[START + 48 * HOUR + 300 * index, "1"] for index in range(24)]}
    assert summary(findings(answer(hourly) + "\n" + answer(fine)))["api"] == (1, 6, 44)


def test_the_servers_warning_is_an_open_question(findings):
    warned = json.loads(answer(series("1101111111", job="api"))) | {"warnings": ["a store did not answer"]}
    assert "a store did not answer" in findings(json.dumps(warned))["open_questions"][0]


def test_a_longer_period_adds_no_uptime(findings):
    assert summary(findings(answer(series("1101", job="api")), "--from", "2023-01-01"))["api"] == (1, 1, 3)


def test_names_are_as_short_as_tells_the_series_apart(findings):
    probe = series("111", __name__="probe_success", job="blackbox", instance="https://shop.example")
    text = answer(series("011", job="api", instance="a"), series("110", job="api", instance="b"), probe)
    assert list(findings(text)["components"]) == ["log", "api/a", "api/b", "https://shop.example"]
    assert summary(findings(text, "--component-column", "job"))["api"] == (2, 2, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (answer(series("1131")), "is not a time in seconds with 0 or 1"),
        (answer(series("11", __name__="ALERTS")), "may not mean up by 1"),
        (answer({"metric": {}, "value": [START, "1"]}, kind="vector"), "instant query"),
        (answer(), "no series has two samples"),
        ('{"status": "error", "errorType": "bad_data", "error": "too many points"}', "too many points"),
    ],
)
def test_other_answers_are_refused(refusal, text, words):
    assert words in refusal(text)


def backfill(folder, start):
    """Four hours, a sample a minute: down in minutes 30 to 39 and 200 to 219, and none from 100 to 159."""
    down = {*range(30, 40), *range(200, 220)}
    lines = [
        f'up{{job="api",instance="a:80"}} {int(minute not in down)} {start + 60 * minute}'
        for minute in (*range(100), *range(160, 240))
    ]
    (folder / "samples.txt").write_text("\n".join(["# TYPE up gauge", *lines, "# EOF\n"]))
    command = ["promtool", "tsdb", "create-blocks-from", "openmetrics", "samples.txt", "data"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def query_range(folder, **query):
    """Starts a Prometheus that scrapes nothing, on loopback, and asks it once."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    (folder / "empty.yml").write_text("{}\n")
    flags = ["--config.file=empty.yml", "--storage.tsdb.path=data", f"--web.listen-address={address}"]
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    url = f"http://{address}/api/v1/query_range?{urllib.parse.urlencode(query)}"
    with (
        (folder / "log.txt").open("w") as log,
        subprocess.Popen(["prometheus", *flags], cwd=folder, stderr=log) as server,
    ):
        try:
            deadline = time.monotonic() + 60
            while time.monotonic() < deadline and server.poll() is None:
                try:
                    with without_proxy.open(url, timeout=30) as response:
                        return response.read().decode()
                except OSError:
                    time.sleep(0.1)
        finally:
            server.kill()
    pytest.fail((folder / "log.txt").read_text())


@pytest.mark.skipif(not (shutil.which("prometheus") and shutil.which("promtool")), reason="needs Prometheus")
def test_the_answer_of_a_real_prometheus(findings, tmp_path):
    start = (int(time.time()) // HOUR - 24) * HOUR  # within its retention
    backfill(tmp_path, start)
    text = query_range(tmp_path, query="up", start=start - HOUR, end=start + 239 * 60, step=60)
    outages, down, up = summary(findings(text))["api"]
    assert (outages, down) == (2, 0.5)
    # Prometheus repeats the last sample before the gap for five minutes; versions differ on the fifth.
    assert round(up * 60) in (150 + 4, 150 + 5)
