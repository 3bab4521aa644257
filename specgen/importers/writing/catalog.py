"""Writes the figures from histories and SLO files as a catalogue of components."""

from specgen.importers.findings import Findings
from specgen.importers.writing.figures import measured_lines, promised_lines
from specgen.importers.writing.yaml_text import heading, open_questions, scalar


def catalog_yaml(findings: Findings) -> str:
    kinds = ["Measured"] * bool(findings.measurements) + ["promised"] * bool(findings.objectives)
    introduction = f"{' and '.join(kinds).capitalize()} figures, written by `specgen import`."
    usage = "To use them, name this file under `include` in your spec."
    lines = [*heading(f"{introduction} {usage}", findings.notes), ""]
    lines += [*open_questions(findings.questions), ""] * bool(findings.questions) + ["components:"]
    for name, measurement in findings.measurements.items():
        if measurement.mtbf:
            remark = "  # the whole file: down when any part is" if measurement.timeline.is_whole_file else ""
            lines.append(f"  {scalar(name)}:{remark}")
            lines += [f"    {line}" for line in measured_lines(measurement, findings.usual_mttr)]
    for name, objective in findings.objectives.items():
        lines += [f"  {scalar(name)}:", *(f"    {line}" for line in promised_lines(objective))]
    return "\n".join([*lines, ""])
