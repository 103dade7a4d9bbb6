"""What to use where the user leaves a setting open. Private."""
