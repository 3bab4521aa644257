"""The terms that a derivation prints. The report lays them out as equations, and solves nothing itself."""
