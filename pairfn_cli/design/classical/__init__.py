"""The ANOVA and the mixed model of a design, as --method anova and mmrm fit them."""
