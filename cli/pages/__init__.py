"""Pages of HTML that need nothing beside them: reports, and the library as a reference book."""
