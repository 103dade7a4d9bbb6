"""What the user has set and chosen, and the results that follow. Private: the Explorer is its public face."""
