"""Results as text, records and pictures, for the command and for notebooks alike."""
