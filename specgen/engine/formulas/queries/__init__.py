"""What the analysis, the gate and the report can ask of a solved model."""
