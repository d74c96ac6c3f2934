# Pipage rounding as in the method that the paper cites, not at random as in its text.
name: reading-better
pipage: better
