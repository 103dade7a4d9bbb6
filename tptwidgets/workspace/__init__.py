"""What the user changes as they work: the settings, the choices, the selection and the views' options. Private."""
