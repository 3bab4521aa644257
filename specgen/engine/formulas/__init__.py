"""The formulas: a design as one fault tree, solved by closed forms and decision diagrams."""
