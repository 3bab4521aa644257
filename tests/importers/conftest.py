import json
import textwrap

import pytest
import yaml

import specgen


@pytest.fixture
def findings(cli, write):
    """Imports text, and returns the JSON."""

    def run(text, *flags, name="log.csv"):
        result = cli("import", write(text, name), *flags, "--format", "json")
        assert result.status == 0, result.err
        return json.loads(result.out)

    return run


@pytest.fixture
def hours_down(findings):
    """Imports a history, and returns each component's outages and hours of downtime."""

    def run(text, *flags):
        components = findings(text, *flags)["components"]
        return {
            name: (each["outages"], round(each["downtime_hours"], 6)) for name, each in components.items()
        }

    return run


@pytest.fixture
def refusal(cli, write):
    """Imports text that must be refused, and returns the message."""

    def run(text, *flags, name="log.csv"):
        result = cli("import", write(text, name), *flags)
        assert (result.status, result.out) == (2, ""), result.err
        return result.err

    return run


@pytest.fixture
def imported(cli, write):
    """Imports texts as one file each, and returns the YAML and the spec that it opens as."""

    def run(*texts, flags=()):
        paths = [write(textwrap.dedent(text), f"input{number}") for number, text in enumerate(texts)]
        result = cli("import", *paths, *flags)
        assert result.status == 0, result.err
        checked = cli("validate", write(result.out, "result.yaml"))
        warnings = [line for line in checked.err.splitlines() if ": warning: " in line]
        expected = [line for line in warnings if "open question" in line or "rules out the target" in line]
        assert (checked.status, warnings) == (0, expected), checked.err
        if "\narchitectures:" in result.out:
            return result.out, specgen.loads(result.out)
        name = next(iter(yaml.safe_load(result.out)["components"]))
        user = json.dumps({"include": ["result.yaml"], "architectures": {"main": name}}, ensure_ascii=False)
        return result.out, specgen.loads(user)

    return run
