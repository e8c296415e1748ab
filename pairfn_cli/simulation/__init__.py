"""The paper's model, studies, power, and running them in parallel."""
