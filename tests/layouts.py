"""Writers of a long frame in each layout. Each returns the data and the options that read them."""

import pandas as pd

from tests.support import save


def spread(frame, index, heading):
    named = frame.assign(name=[heading.format(**row) for row in frame.to_dict("records")])
    table = named.pivot(index=index, columns="name", values="value")
    return table[named.name.unique()].reset_index().rename_axis(columns=None)


def by_names(index, pattern, **saving):
    def write(frame, folder):
        table = spread(frame, index, pattern.replace("{outcome}", "lac"))
        return save(folder, table.to_csv(index=False, **saving)), {"names": pattern}

    return write


def stems(frame, folder):
    table = spread(frame, ["subject", "condition"], "VO2_{time}").assign(hr_1=1, hr_2=2, hr_3=3)
    return save(folder, table), {"wide": True, "value": "VO2"}


def blocks(frame, folder):
    table = spread(frame, ["time"], "{condition} {subject}")
    conditions = [name.split()[0] for name in table.columns[1:]]
    firsts = [name * (conditions.index(name) == place) for place, name in enumerate(conditions)]
    text = table.to_csv(index=False, header=["", *firsts])
    return save(folder, text), {"names": "{condition}", "pair_by_position": True}


def sheets(frame, folder):
    with pd.ExcelWriter(folder / "book.xlsx") as writer:
        for turn, (name, own) in enumerate(frame.groupby("condition")):
            table = spread(own[:: 1 - 2 * turn], ["time"], "{subject}")
            table.to_excel(writer, sheet_name=name, index=False)
    return str(folder / "book.xlsx"), {"sheet_names": "{condition}", "names": "{subject}"}


def frames(frame, _):
    tables = {name: spread(own, ["subject"], "t{time}") for name, own in frame.groupby("condition")}
    return tables, {"sheet_names": "{condition}", "wide": True}


def files(frame, folder):
    for (subject, condition), own in frame.groupby(["subject", "condition"]):
        (folder / subject).mkdir(exist_ok=True)
        save(folder / subject, own[["time", "value"]], f"{condition}.csv")
    return str(folder), {"file_names": "{subject}/{condition}.csv"}


def outcome_files(frame, folder):
    save(folder, "not even a table", "glu_drug.csv")
    for condition, own in frame.groupby("condition"):
        save(folder, spread(own, ["subject"], "{time}"), f"lac_{condition}.csv")
    return str(folder), {"file_names": "{outcome}_{condition}.csv", "wide": True, "value": "lac"}


def named_times(frame, folder):
    names = {time: f"stage {chr(97 + place)}" for place, time in enumerate(frame.time.unique())}
    labels = ",".join(f"{name}={time}" for time, name in names.items())
    return save(folder, frame.assign(time=frame.time.map(names))), {"time_labels": labels}


LAYOUTS = {
    "a row for each subject": by_names(
        ["subject"], "{outcome}_{condition}_{time}", sep=";", decimal=","
    ),
    "glued names": by_names(["subject"], "{condition}{time}"),
    "a column for each condition": by_names(["subject", "time"], "{condition}"),
    "a column for each curve": by_names(["time"], "{subject}_{condition}"),
    "stems": stems,
    "blocks": blocks,
    "a sheet for each condition": sheets,
    "a frame for each condition": frames,
    "a file for each curve": files,
    "a file for each outcome": outcome_files,
    "named times": named_times,
}
