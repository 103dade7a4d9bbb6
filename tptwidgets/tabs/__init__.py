"""What each tab of the Explorer shows. Only the visible one is computed."""
