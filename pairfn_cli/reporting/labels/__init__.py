"""--label: show results under the user's own names, and in the user's own order.

`matching.with_labels` checks the labels against a call's results and stores them, out of sight of
JSON and CSV. Wherever results become text or figures, `copies.relabelled` first gives copies that
hold the texts in place of the names. So no sentence, table or panel knows about labels.
"""
