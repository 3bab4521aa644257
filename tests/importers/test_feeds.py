"""Statuspage's and Google Cloud's JSON."""

import json


def incident(day, start, end, *components, impact="minor", **more):
    return {
        "id": f"id-{day}-{start}",
        "status": "resolved" if end else "investigating",
        "created_at": f"2024-01-{day:02}T23:59:00.000-08:00",
        "started_at": f"2024-01-{day:02}T{start:02}:00:00.000-08:00",
        "resolved_at": end and f"2024-01-{day:02}T{end:02}:00:00.000-08:00",
        "impact": impact,
        "components": [{"name": name, "status": "operational"} for name in components],
    } | more


def statuspage(*incidents):
    return json.dumps({"page": {"name": "Shop"}, "incidents": incidents}, indent=1)


def google(day, hours, **more):
    return {"begin": f"2024-01-{day:02}T00:00:00Z", "end": f"2024-01-{day:02}T{hours:02}:00:00Z"} | more


def test_statuspage(hours_down):
    feed = statuspage(
        incident(1, 1, 3, "API", "Web", impact="major"),
        incident(2, 9, 4, "API"),  # entered afterwards
        incident(3, 1, 2),
        incident(4, 1, 9, "Web", impact="none"),
        incident(5, 1, 9, "Web", scheduled_for="2024-01-05T00:00:00Z"),
        incident(5, 6, None, "API"),
    )
    assert hours_down(feed) == {"log": (3, 6), "API": (2, 5), "Web": (1, 2)}
    assert hours_down(feed + feed) == hours_down(feed)


def test_a_closed_incident_with_no_end_is_not_open(hours_down):
    update = {"status": "resolved", "display_at": "2024-01-01T02:00:00-08:00"}
    feed = statuspage(incident(1, 1, None, status="postmortem", incident_updates=[update]), incident(9, 1, 2))
    assert hours_down(feed) == {"log": (2, 2)}


def test_a_period_that_begins_before_a_full_feed_is_pointed_out(findings):
    feed = statuspage(*(incident(day, hour, hour + 1) for day in range(1, 26) for hour in (1, 5)))
    assert "only the latest incidents" in " ".join(findings(feed, "--from", "2023-01-01")["notes"])
    assert "only the latest incidents" not in " ".join(findings(feed)["notes"])


def test_a_bad_date_is_refused_with_its_line(refusal):
    feed = statuspage(incident(1, 1, 2), incident(2, 1, 2, resolved_at="later"))
    line = feed[: feed.index("later")].count("\n") + 1
    assert f"log.csv:{line}:1: resolved_at 'later' is not a date" in refusal(feed)
    assert "not valid JSON" in refusal(feed[:-20])


def test_google_cloud(hours_down):
    sql, renamed = ({"id": "1", "title": title} for title in ("Cloud SQL", "Google Cloud SQL"))
    many = {"service_name": "Multiple Products"}
    feed = [
        google(
            1, 1, status_impact="SERVICE_OUTAGE", affected_products=[sql, {"id": "2", "title": "DNS"}], **many
        ),
        google(2, 2, status_impact="SERVICE_DISRUPTION", affected_products=[renamed], **many),
        google(3, 4, status_impact="SERVICE_INFORMATION", affected_products=[sql], **many),
    ]
    assert hours_down(json.dumps(feed)) == {"log": (2, 3), "Cloud SQL": (2, 3), "DNS": (1, 1)}
    assert hours_down(json.dumps(feed), "--min-impact", "major")["Cloud SQL"] == (1, 1)


def test_google_clouds_older_feed(hours_down):
    feed = [
        google(1, 1, severity="high", service_name="DNS"),
        google(2, 2, severity="medium", service_name="Multiple Products"),
        google(3, 4, severity="low", service_name="DNS"),
    ]
    assert hours_down(json.dumps(feed)) == {"log": (2, 3), "DNS": (1, 1)}


def test_a_backdated_incident_takes_its_times_from_its_updates(hours_down):
    def updates(day):
        times = {"resolved": 11, "investigating": 8}
        return [
            {"status": status, "display_at": f"2024-01-{day:02}T{hour:02}:00:00-08:00"}
            for status, hour in times.items()
        ]

    afterwards = incident(1, 15, 11, "afterwards", incident_updates=updates(1))
    live = incident(9, 10, 11, "live", incident_updates=updates(9))
    assert hours_down(statuspage(afterwards, live)) == {"log": (2, 6), "afterwards": (1, 3), "live": (1, 3)}


def test_the_pages_of_one_feed_keep_the_time_between_them(findings, write):
    later = write(statuspage(incident(11, 1, 2, page_id="p")), "page-1.json")
    whole = findings(statuspage(incident(1, 1, 2, page_id="p")), later, "--name", "all")["components"]["all"]
    assert (whole["outages"], whole["uptime_hours"]) == (2, 10 * 24 - 1)


def test_components_of_one_name_in_two_groups_stay_apart(hours_down):
    incidents = [
        incident(day, 1, 1 + day, components=[{"name": "API", "group_id": group}])
        for day, group in ((1, "eu"), (2, "us"))
    ]
    assert hours_down(statuspage(*incidents)) == {"log": (2, 3), "eu/API": (1, 1), "us/API": (1, 2)}
