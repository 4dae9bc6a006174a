"""The public calls, a module each, and the objects that they return."""
