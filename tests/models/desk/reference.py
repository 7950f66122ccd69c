"""The bill and the packages as the manual defines them, in plain loops over dates, slots and cells."""

import datetime as dt
from collections import defaultdict
from statistics import fmean

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def at(table, day, slot):
    if not isinstance(table, list):
        return table
    return table[day][slot] if isinstance(table[0], list) else table[slot]


def dates_of(spec, days):
    if "dates" in spec:
        return [dt.date.fromisoformat(text) for text in spec["dates"]]
    return [dt.date.fromisoformat(spec["first_day"]) + dt.timedelta(day) for day in range(days)]


def named_price(spec, dates, name, day, slot):
    if name == "fixed":
        return 1
    if not name.endswith("_month"):
        return at(spec[f"{name}_price"], day, slot)
    market = name.removesuffix("_month")
    if market in spec.get("month_prices", {}):
        return at(spec["month_prices"][market], day, slot)
    month = [row for row, date in enumerate(dates) if date.replace(day=1) == dates[day].replace(day=1)]
    return fmean(at(spec[f"{market}_price"], row, slot) for row in month)


def weighted(spec, dates, weights, day, slot):
    return sum(weight * named_price(spec, dates, name, day, slot) for name, weight in weights.items())


def delivering(spec, date):
    for contract in spec.get("contracts", []):
        in_time = contract.get("from", "0") <= str(date) <= contract.get("to", "9")
        if in_time and WEEKDAYS[date.weekday()] in contract.get("weekdays", WEEKDAYS):
            yield contract


def period_of(date, period):
    third = 0 if date.day <= 10 else 1 if date.day <= 20 else 2
    return {"day": date, "ten_days": (date.year, date.month, third), "month": (date.year, date.month)}[period]


def bill(spec):
    """With rules in full: each day's three parts, and each charge as {(last row, block): amount}."""
    load, rules = spec["load"], spec["rules"]
    dates, slots = dates_of(spec, len(load)), len(load[0])
    parts, positions = [[0, 0, 0] for _ in dates], {}
    for day, date in enumerate(dates):
        held = list(delivering(spec, date))
        for slot in range(slots):
            declared = at(spec.get("declared", load), day, slot)
            contracted = sum(at(contract["volume"], day, slot) for contract in held)
            positions[day, slot] = {"declared": declared, "contracted": contracted}
            ahead = declared - contracted * (rules.get("contract_reference") != "real_time")
            parts[day][0] += sum(at(c["volume"], day, slot) * at(c["price"], day, slot) for c in held)
            parts[day][1] += ahead * at(spec["day_ahead_price"], day, slot)
            parts[day][2] += (load[day][slot] - ahead - contracted) * at(spec["real_time_price"], day, slot)
    return parts, [charged(spec, dates, positions, charge) for charge in rules["charges"]]


def charged(spec, dates, positions, charge):
    slots, cells, amounts = len(spec["load"][0]), defaultdict(list), {}
    width = max(1, slots // (charge.get("blocks", 24) or slots))
    for day, slot in positions:
        cells[period_of(dates[day], charge.get("period", "day")), slot // width].append((day, slot))
    for (_, block), members in cells.items():
        load = sum(spec["load"][day][slot] for day, slot in members)
        position = sum(positions[member][charge["position"]] for member in members)
        level = charge["threshold"] * load if load >= 0 else load + (charge["threshold"] - 1) * abs(load)
        beyond = position - level if charge["side"] == "over" else level - position
        price = fmean(weighted(spec, dates, charge["price"], *member) for member in members)
        amounts[members[-1][0], block] = max(0, beyond) * max(0, price)
    return amounts


def package_bill(spec, customer, package):
    load = customer["load"]
    dates, months, total = dates_of(spec, len(load)), defaultdict(list), 0
    for day, date in enumerate(dates):
        months[date.year, date.month] += [(day, slot) for slot in range(len(load[0]))]
    for members in months.values():
        amount = sum(
            at(load, *m)
            * (at(package.get("price", 0), *m) + weighted(spec, dates, package.get("linked", {}), *m))
            for m in members
        )
        if "deviation" in package and "declared" in customer:
            use, declared = (sum(at(table, *m) for m in members) for table in (load, customer["declared"]))
            band = package["deviation"]["band"]
            beyond = max(0, use - (1 + band) * declared) + max(0, (1 - band) * declared - use)
            amount += package["deviation"]["price"] * beyond
        if "cap" in package:
            amount = min(amount, sum(at(load, *m) * at(package["cap"], *m) for m in members))
        total += amount
    return total
