"""What a section and a plan look like, as plain shapes; and the matplotlib figures."""
