"""Drawing and editing a small track in the step view."""
