"""Report templates, stylesheet and fonts, installed as specgen.templates."""
