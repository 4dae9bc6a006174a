"""The app: one state object, and one small viewer for each view of it."""
