"""From a survey to a migration forecast."""
