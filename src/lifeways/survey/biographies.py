"""From a survey's files to checked biographies."""

import pandas as pd

from lifeways.survey.records import Biographies
from lifeways.survey.settings import HISTORIES, Survey
from lifeways.tables.read import read_table


def read_survey(settings: Survey) -> Biographies:
    """Read and check a survey. File names are taken from the working directory."""
    tables = {name: read_table(getattr(settings, name), {}, what=name) for name in HISTORIES}
    tables["unions"]["partner_has_children"] = float("nan")
    left_out = pd.DataFrame(columns=["file", "reason", "rows"])
    return Biographies(
        **tables, couples=None, left_out=left_out, lacks=frozenset(), synthetic=settings.synthetic
    )
