"""The fault tree: its nodes, the object that makes them, and ways to walk and rebuild it."""
