"""Which curves are compared, and how the null hypothesis may relabel them."""
