"""Components, jobs and DOM helpers. Nothing here knows a feature."""
