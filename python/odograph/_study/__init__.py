"""A whole study: from a manifest of recordings to tables and pages."""
