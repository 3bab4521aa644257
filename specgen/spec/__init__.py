"""Text to Spec: decoding, YAML with positions, quantities and validation."""
