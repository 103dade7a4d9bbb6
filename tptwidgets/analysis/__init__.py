"""The steps from data to pathways, each with its parameters. Private: the Explorer is its public face."""
