"""Binary decision diagrams (BDDs), which solve the gates whose children share events."""
