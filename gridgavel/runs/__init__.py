"""One auction over HTTP: its processes, its folder, resuming it, and its audit, report and export."""
