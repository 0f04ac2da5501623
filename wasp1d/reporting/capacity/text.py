"""The answer of `capacity`."""

from collections.abc import Iterator

import xarray as xr

from wasp1d.messages import Message, read_messages
from wasp1d.reporting.capacity.tables import each_pollutant, is_several, limited
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.cells import mass_unit
from wasp1d.wording import tr

TOLERANCE = 1e-3  # a smaller share of a load is within the search's error


def answer(result: xr.Dataset) -> Answer:
    views = list(each_pollutant(result))
    over = [
        Message("capacity.over", state=each.attrs["limited_state"], places=places)
        for each in views
        if (places := _places(each, "over"))
    ]
    totals = [_total(each) for each in views if limited(each).sizes["source"]]
    if len(totals) > 1:
        text = [Message("capacity.totals", loads=[Message("capacity.one_of_totals", **each.values) for each in totals])]
    else:
        text = totals or [Message("capacity.unlimited")]
    text += [
        Message("capacity.of_state", state=each.attrs["limited_state"], text=Message("capacity.unlimited"))
        for each in views
        if totals and not limited(each).sizes["source"]
    ]
    good = not over and not any(float(limited(each)["cut"].sum()) for each in views)
    return Answer(over + text, _paragraphs(result, views), good, _question(result, views), _months(views))


def _question(result: xr.Dataset, views: list[xr.Dataset]) -> str:
    loads, limits = list(result["state"].values), [each.attrs["limited_state"] for each in views]
    return tr(
        "How much {loads:labels} may the outfalls discharge, if the water is to keep its limits?"
        if loads == limits
        else "How much {loads:labels} may the outfalls discharge, if the water is to keep its limits on "
        "{limits:labels}?",
        loads=loads,
        limits=limits,
    )


def _total(result: xr.Dataset) -> Message:
    """Of one limited state."""
    load, allowed, cut = (float(limited(result)[name].sum()) for name in ("load", "allowed", "cut"))
    if not cut:
        change = Message("capacity.spare", spare=_amount(allowed - load))
    elif abs(load - allowed - cut) > 1e-6 * cut:
        change = Message("capacity.cut_and_spare", cut=_amount(cut), spare=_amount(allowed + cut - load))
    else:
        change = Message("capacity.cut", percent=100 * cut / load)
    state = result["state"].values[0]
    return Message("capacity.total", state=state, allowed=_amount(allowed), load=_amount(load), change=change)


def _months(views: list[xr.Dataset]) -> list[Message]:
    """The month that needs the largest cut need not be the one that allows the least."""
    if "month" not in views[0]:
        return []
    less = []
    for own in map(limited, views):
        by_month = own["allowed_by_month"].isel(state=0).sum("source").values
        if by_month.min() < (1 - TOLERANCE) * float(own["allowed"].sum()):
            month, state = own["month"].values[by_month.argmin()], own["state"].values[0]
            less.append(Message("capacity.in_month", allowed=_amount(by_month.min()), state=state, month=month))
    return [Message("capacity.tightest"), *([Message("capacity.less_in_months", loads=less)] if less else [])]


def _paragraphs(result: xr.Dataset, views: list[xr.Dataset]) -> list[list[Message]]:
    """One for the pollutants of which the same is to be said, and then what holds for all."""
    details = [list(_details(each)) for each in views]
    common = [message for message in details[0] if all(message in own for own in details)]
    states: dict[tuple[Message, ...], list[str]] = {}
    for each, own in zip(views, details, strict=True):
        states.setdefault(tuple(one for one in own if one not in common), []).append(each.attrs["limited_state"])
    if is_several(result):
        common += [Message("capacity.together"), *read_messages(result.attrs, "overlaps")]
        common += [Message("capacity.written_month", month=result.attrs["tightest_month"])] if "month" in result else []
    return [*([Message("capacity.of_states", states=names), *own] for own, names in states.items() if own), common]


def _details(result: xr.Dataset) -> Iterator[Message]:
    attrs = result.attrs
    if binding := _places(result, "binding"):
        yield Message("capacity.binding", places=binding)
    yield Message("capacity.condition", condition=read_messages(attrs, "condition")[0])
    yield Message(f"capacity.share_{attrs['share'].replace(' ', '_')}")
    if result.sizes["state"] > 1:
        yield Message("capacity.scaled_together", states=result["state"].values)
    if attrs["margin"]:
        yield Message("capacity.margin", percent=100 * attrs["margin"])
    if "allowed_unaerated" in result:
        allowed, unaerated = float(result["allowed"].sum()), float(result["allowed_unaerated"].sum())
        code = "capacity.without_floor" if attrs["do_floor"] else "capacity.without_aerators"
        yield Message(code, floor=attrs["do_floor"], load=_amount(unaerated))
        if limited(result).sizes["source"] == result.sizes["source"]:
            gains = abs(allowed - unaerated) > TOLERANCE * allowed
            yield Message("capacity.gain", gain=_amount(allowed - unaerated)) if gains else Message("capacity.no_gain")


def _places(result: xr.Dataset, verdict: str) -> list[str]:
    return list(result["control"].values[result["verdict"].values == verdict])


def _amount(load: float) -> Message:
    """Of a load in kg/d."""
    unit, size = mass_unit(load)
    return Message("capacity.tonnes" if unit == "t" else "capacity.kg", load=load / size)
