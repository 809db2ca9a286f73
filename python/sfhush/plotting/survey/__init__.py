"""The HTML report on a whole survey. The files of the page itself are in `page/`."""
