"""The design-review document: equations, diagrams, charts and the output formats."""
