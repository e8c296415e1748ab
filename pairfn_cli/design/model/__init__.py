"""--model and --covariate: one linear model, with a test for each term."""
