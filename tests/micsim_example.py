"""MicSim's migration example as our tables, for the tests and the benchmark."""

import pandas as pd

BOYS = {"ES": 0.5151, "NL": 0.5124, "SE": 0.5146}


def rates_of(folder):
    rows = []
    for name, by_age in pd.read_csv(folder / "rates.csv").items():
        kind, *parts = name.split("_")
        if kind == "fert":
            row = {"variable": "parity", "from": parts[1], "to": parts[2].replace("4", "4+")}
            row |= {"sex": "f", "country": parts[0]}
        elif kind == "rate":
            row = {"variable": "country", "from": parts[0], "to": parts[1]}
        else:
            row = {
                "variable": "country",
                "from": parts[1],
                "to": "dead" if kind == "mort" else "rest",
                "sex": parts[0],
            }
        rows.append(
            pd.DataFrame(row | {"age_from": by_age.index, "age_to": by_age.index + 1, "rate": by_age})
        )
    return pd.concat(rows, ignore_index=True)


def arguments_of(folder):
    newborns = [("parity", "0", 1, None), ("country", "inherit", 1, None)]
    for country, share in BOYS.items():
        newborns += [("sex", "m", share, country), ("sex", "f", 1 - share, country)]
    return {
        "rates": rates_of(folder),
        "population": [folder / "initPop.csv", folder / "immigrPop.csv"],
        "newborns": pd.DataFrame(newborns, columns=["variable", "value", "probability", "country"]),
        "births": "parity",
        "absorbing": ["dead", "rest"],
        "start": 2014,
        "end": 2018 + 364 / 365,
        "max_age": 100,
    }
