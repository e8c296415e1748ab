# R's answers for the simulated samples, which tests/analysis/test_classical.py compares with.
# From the project's root: Rscript tests/reference/classical.R > tests/reference/classical.csv
suppressMessages({library(afex); library(emmeans); library(mmrm)})
options(contrasts = c("contr.sum", "contr.poly"))
sample <- function(name) {
  d <- read.csv(file.path("sample_data", name), stringsAsFactors = TRUE)
  names(d) <- sub("\\..*", "", names(d))
  transform(d, time = factor(time))
}
answer <- function(call, term, F, df, df_error, p, estimate = NA) {
  write.table(data.frame(call, term, F, df, df_error, p, estimate), sep = ",", na = "",
              row.names = FALSE, col.names = FALSE)
}
of_afex <- function(call, fit) {
  a <- anova(fit, correction = "GG")
  answer(call, rownames(a), a$F, a$`num Df`, a$`den Df`, a$`Pr(>F)`)
}
of_contrasts <- function(call, found) {
  s <- summary(found, adjust = "none")
  answer(call, seq_len(nrow(s)), s$t.ratio^2, 1, s$df, s$p.value, s$estimate)
}
of_lm <- function(call, fit, term) {
  a <- drop1(fit, term, test = "F")
  answer(call, term, a$F[2], a$Df[2], df.residual(fit), a$`Pr(>F)`[2])
}
cat("call,term,F,df,df_error,p,estimate\n")

strides <- aggregate(value ~ subject + shoe + incline + time, sample("strides.csv"), mean)
strides <- droplevels(subset(strides, as.integer(time) <= 9))  # afex needs fewer times than subjects
fit <- aov_ez("subject", "value", strides, within = c("shoe", "incline", "time"))
of_afex("two within factors", fit)
of_contrasts("within, at each level", contrast(emmeans(fit, ~ shoe | incline), "trt.vs.ctrl"))

arms <- transform(sample("three_arms.csv"), condition = relevel(condition, "before"))
fit <- suppressMessages(aov_ez("subject", "value", arms, "arm", c("condition", "time")))
of_afex("between and within", fit)
of_contrasts("between, at each level", contrast(emmeans(fit, ~ arm | condition), "trt.vs.ctrl"))
of_contrasts("within, in each group", contrast(emmeans(fit, ~ condition | arm), "trt.vs.ctrl"))

doses <- aggregate(value ~ subject + condition, sample("three_doses.csv"), mean)
of_afex("three conditions", aov_ez("subject", "value", doses, within = "condition"))

crossover <- aggregate(value ~ subject + condition + period, sample("crossover.csv"), mean)
fit <- lm(value ~ subject + factor(period) + condition, crossover)
of_lm("crossover", fit, "condition")

trials <- aggregate(value ~ subject + shoe + incline + speed, sample("strides.csv"), mean)
fit <- lm(value ~ subject + shoe + incline + speed, trials)
for (term in c("shoe", "incline", "speed")) of_lm("a slope within subjects", fit, term)

trial <- transform(sample("trial.csv"), arm = relevel(arm, "placebo"))
trial <- trial[!is.na(trial$value), ]
mixed <- function(formula, data) {
  mmrm(formula, data, method = "Kenward-Roger", vcov = "Kenward-Roger-Linear",
       optimizer = "BFGS", optimizer_control = list(reltol = 1e-14, maxit = 5000))
}
fit <- mixed(value ~ arm * time + age + us(time | subject), trial)
for (term in c("arm", "time", "age", "arm:time")) {
  rows <- diag(length(coef(fit)))[attr(component(fit, "x_matrix"), "assign") ==
    match(term, c("arm", "time", "age", "arm:time")), , drop = FALSE]
  a <- df_md(fit, rows)
  answer("mixed, as written", term, a$f_stat, a$num_df, a$denom_df, a$p_val)
}

first <- subset(trial, time == 0, c(subject, value))
later <- droplevels(merge(subset(trial, time != 0), setNames(first, c("subject", "baseline"))))
fit <- mixed(I(value - baseline) ~ (arm + baseline) * time + us(time | subject), later)
at_end <- emmeans(fit, ~ arm | time, at = list(time = "12"))
of_contrasts("mixed, last visit", contrast(at_end, "trt.vs.ctrl"))
