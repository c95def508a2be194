"""LaTeX to text in the claim language. It is not trusted: that text is shown, and read again."""
