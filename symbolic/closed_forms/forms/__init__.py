"""What a closed form is, and the means to derive one and put values into it."""
