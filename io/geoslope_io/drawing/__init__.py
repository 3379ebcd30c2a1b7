"""What a section looks like, as plain shapes; and the matplotlib figures."""
