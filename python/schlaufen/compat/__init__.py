"""Stand-ins for other packages, so that their scripts run on schlaufen."""
