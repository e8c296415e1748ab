"""The tests that protocols name: repeated-measures ANOVA, and the mixed model (MMRM)."""
