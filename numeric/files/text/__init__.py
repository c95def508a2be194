"""Tables in text: what parts the cells, and which of them are entries."""
