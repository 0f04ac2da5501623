"""The answer of `capacity`."""

from collections.abc import Iterator

import xarray as xr

from wasp1d.messages import Message, later, read_messages
from wasp1d.reporting.capacity.tables import each_pollutant, is_several, limited
from wasp1d.reporting.common.blocks import Answer
from wasp1d.wording import tr


def answer(result: xr.Dataset) -> Answer:
    views = list(each_pollutant(result))
    findings = [_finding(each) for each in views]
    text = [message for messages, _ in findings for message in messages]
    text += [later("That is for the tightest month.")] if "month" in result else []
    details = [list(_details(each)) for each in views]
    common = [message for message in details[0] if all(message in own for own in details)]
    detail = [
        Message("capacity.of_state", state=each.attrs["limited_state"], text=message)
        for each, own in zip(views, details, strict=True)
        for message in own
        if message not in common
    ] + common
    if is_several(result):
        detail += [Message("capacity.together"), *read_messages(result.attrs, "overlaps")]
        detail += [Message("capacity.written_month", month=result.attrs["tightest_month"])] if "month" in result else []
    loads, limits = result["state"].values, [each.attrs["limited_state"] for each in views]
    question = tr(
        "How much {loads:labels} may the outfalls discharge, if the water is to keep its limits on {limits:labels}?",
        loads=loads,
        limits=limits,
    )
    return Answer(list(dict.fromkeys(text)), detail, all(good for _, good in findings), question)


def _finding(result: xr.Dataset) -> tuple[list[Message], bool]:
    """About one limited state, with whether it is good news."""
    own = limited(result)
    load, allowed, cut = (float(own[name].sum()) for name in ("load", "allowed", "cut"))
    if not cut:
        change = Message("capacity.spare", spare=_amount(allowed - load))
    elif abs(load - allowed - cut) > 1e-6 * cut:
        change = Message("capacity.cut_and_spare", cut=_amount(cut), spare=_amount(allowed + cut - load))
    else:
        change = Message("capacity.cut", percent=100 * cut / load)
    state = result["state"].values[0]
    total = Message("capacity.total", state=state, allowed=_amount(allowed), load=_amount(load), change=change)
    text = [total if own.sizes["source"] else Message("capacity.unlimited")]
    if over := _places(result, "over"):
        text.insert(0, Message("capacity.over", state=result.attrs["limited_state"], places=over))
    return text, not (over or cut)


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
            gains = abs(allowed - unaerated) > 1e-3 * allowed  # less is within the search's tolerance
            yield Message("capacity.gain", gain=_amount(allowed - unaerated)) if gains else Message("capacity.no_gain")


def _places(result: xr.Dataset, verdict: str) -> list[str]:
    return list(result["control"].values[result["verdict"].values == verdict])


def _amount(load: float) -> Message:
    """Of a load in kg/d."""
    return Message("capacity.tonnes", load=load / 1000) if abs(load) >= 10_000 else Message("capacity.kg", load=load)
