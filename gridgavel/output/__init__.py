"""What goes out: tables, charts, reports and the terminal."""
