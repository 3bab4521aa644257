"""JSON Schemas of the spec and of the results, installed as specgen.schemas."""
