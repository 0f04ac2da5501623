"""The answer of `sensitivity`."""

import numpy as np
import xarray as xr

from wasp1d.messages import Message, later
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.provenance.keys import key_names, with_key
from wasp1d.reporting.sensitivity import tables
from wasp1d.reporting.sensitivity.names import output_names
from wasp1d.wording import tr


def answer(ranked: xr.Dataset) -> Answer:
    question, sizes = tr("Which parameters move the results most?"), tables.measurable(ranked)
    if not sizes.any():
        return Answer(Message("sensitivity.no_effect"), good=False, question=question)
    names = key_names(ranked.attrs, ranked["parameter"].values)
    first, several = tables.key_order(ranked)[0], len(sizes) > 1
    leads = (sizes[:, first] == sizes.max(axis=1)) & sizes.any(axis=1)
    key, name = list(names.items())[first]
    detail = [Message("sensitivity.ranks_first", name=name, count=leads.sum(), outputs=len(sizes))] if several else []
    if ranked.attrs["method"] == "local":
        most = sizes[:, first].argmax()
        values = {"output": output_names(ranked)[most], "change": float(ranked["index"].values[most, first])}
        detail.append(later("For each 1% that it rises, {output:name} changes by {change:+.3g}%.", **values))
    if len(without_effect := np.array([with_key(name, key) for key, name in names.items()])[~sizes.any(axis=0)]):
        detail.append(Message("sensitivity.without_effect", keys=without_effect))
    text = Message("sensitivity.first_overall" if several else "sensitivity.first", key=with_key(name, key))
    return Answer(text, detail, question=question)
