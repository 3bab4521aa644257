"""Turns incident histories, SLO files, manifests and plans into specs. `pipeline.py` shows the steps."""
