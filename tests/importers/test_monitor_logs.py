"""Histories that are easy to misread. Each value was worked out from the rows."""

import pytest

MARCH = ("--from", "2025-03-01", "--to", "2025-04-01")
UP_AND_DOWN = """Monitor,{header},Start,End
api,{up},2025-03-01 00:00,2025-03-05 10:00
api,{down},2025-03-05 10:00,2025-03-05 11:00
api,{up},2025-03-05 11:00,2025-03-20 00:00
"""


@pytest.mark.parametrize(
    ("header", "up", "down"),
    [
        ("Status", "Up", "Down"),
        ("State", "OK", "CRITICAL"),
        ("Health", "healthy", "unhealthy"),
        ("Up", "1", "0"),
        ("Current State", "OK", "ALARM"),
        ("Status", "200 OK", "503 Service Unavailable"),
    ],
)
def test_rows_of_uptime_do_not_count(hours_down, header, up, down):
    assert hours_down(UP_AND_DOWN.format(header=header, up=up, down=down), *MARCH)["api"] == (1, 1)


def test_rows_of_uptime_with_a_duration(hours_down):
    log = "Monitor,Status,Start,Duration\napi,OK,2025-03-01 00:00,106h\napi,CRITICAL,2025-03-05 10:00,1h\n"
    assert hours_down(log + "api,OK,2025-03-05 11:00,349h", *MARCH)["api"] == (1, 1)


def test_a_heartbeat_with_a_status_of_one_is_up(hours_down):
    rows = [f"1,{int(minute != 1)},2025-03-05 10:0{minute}:00,60" for minute in range(4)]
    found = hours_down("\n".join(["monitor_id,status,time,duration", *rows]), *MARCH, "--duration-unit", "s")
    assert found["log"] == (1, pytest.approx(1 / 60, abs=1e-6))


def test_a_result_that_is_hard_to_believe_names_the_column(findings):
    result = findings(UP_AND_DOWN.format(header="Zustand", up="gut", down="schlecht"), *MARCH)
    assert "hard to believe" in result["open_questions"][0] and "'Zustand'" in result["open_questions"][0]
    assert not findings(UP_AND_DOWN.format(header="Status", up="Up", down="Down"), *MARCH)["open_questions"]


def test_a_problem_that_is_still_open_and_the_unit_of_months(hours_down, refusal):
    log = "Time,Recovery time,Status,Host,Duration\n2025-01-05 10:00:00,,PROBLEM,db1,1M 3d 2h\n"
    assert hours_down(log, "--from", "2025-01-01", "--to", "2025-02-07T12:00")["db1"] == (1, 794)
    assert "could be 1 months or 1 minutes" in refusal("start,duration\n2025-01-05 10:00,1M")


def test_an_open_record_after_all_others_asks_for_the_end_of_the_period(refusal):
    log = "start,end,service,status\n2025-03-01 10:00,2025-03-01 11:00,api,resolved\n"
    assert "--to" in refusal(log + "2025-03-20 10:00,,db,investigating")


def test_the_hours_in_which_the_clocks_change(hours_down):
    log = """start,end,service
2025-03-30 01:30,2025-03-30 03:30,spring
2025-10-26 02:50,2025-10-26 02:10,fold
"""
    found = hours_down(log, "--timezone", "Europe/Berlin")
    assert (found["spring"], found["fold"]) == ((1, 1), (1, pytest.approx(1 / 3, abs=1e-6)))


def test_notes_give_dates_in_the_users_zone(findings):
    log = "start,end\n2025-03-02 00:30,2025-03-02 01:00\n2025-03-09 00:10,2025-03-09 00:20"
    assert "2025-03-02 to 2025-03-09" in findings(log, "--timezone", "Asia/Tokyo")["notes"][0]


def test_an_end_at_midnight(hours_down):
    assert hours_down("Date,From,To\n2025-03-16,23:00,24:00", *MARCH)["log"] == (1, 1)


def test_a_critical_incident_that_maintenance_caused_counts(hours_down):
    log = "service,start,end,severity,category\ndb,2025-01-10 10:00,2025-01-10 18:00,critical,Maintenance\n"
    assert hours_down(log, "--from", "2025-01-01", "--to", "2026-01-01")["db"] == (1, 8)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("priority", "Normal", "Critical"), ("severity", "1", "0"), ("category", "Information", "Network")],
)
def test_an_incident_is_not_taken_for_uptime(hours_down, header, first, second):
    rows = f"{first},2025-03-05 10:00,600,P1\n{second},2025-03-15 10:00,60,P3"
    assert hours_down(f"{header},start,minutes,urgency\n{rows}", *MARCH)["log"] == (2, 11)


@pytest.mark.parametrize(
    ("log", "question"),
    [
        ("status,start,minutes\nOK,2025-03-05 10:00,600\nDown,2025-03-15 10:00,6", "Does 'OK' under"),
        ("status,start,minutes\nOK,2025-03-05 10:00,120\nOK,2025-03-05 13:00,60", "Does 'OK' under"),
        ("status,start,end\nresolved,2025-03-05 10:00,\nresolved,2025-03-07,2025-03-08", "of no length"),
        ("code,start,minutes\n0,2025-03-05 10:00,1\n2,2025-03-05 10:01,1\n0,2025-03-05 10:02,1", "'code'"),
    ],
)
def test_a_reading_that_may_be_wrong_is_asked_about(findings, log, question):
    assert question in findings(log, *MARCH)["open_questions"][0]


def test_an_open_record_is_not_cut_short_in_silence(findings, hours_down):
    log = "start,end\n2025-03-01 10:00,2025-03-01 11:00\n2025-03-10 10:00,\n2025-03-10 10:00,2025-03-10 10:01"
    assert "Pass --to" in findings(log)["open_questions"][0]
    assert hours_down("status,start,duration\nDown,2025-03-31 10:00,", *MARCH)["log"] == (1, 14)


@pytest.mark.parametrize(("shares", "hours"), [(("50", "0.5", "1"), 5.15), (("0.5", "1", "10%"), 16)])
def test_the_shares_of_one_column_have_one_unit(hours_down, shares, hours):
    rows = [f"2025-03-0{day} 00:00,10,{share}" for day, share in enumerate(shares, 1)]
    found = hours_down("\n".join(["start,hours,users", *rows]), *MARCH, "--share-column", "users")
    assert found["log"] == (3, hours)
