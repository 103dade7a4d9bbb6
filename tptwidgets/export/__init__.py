"""An analysis as a script, a Methods paragraph or a web page. Private."""
