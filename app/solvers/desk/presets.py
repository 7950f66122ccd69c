"""Rules that a spec can ask for by name. Stored runs cite them, so a new edition gets a new name."""

from dataclasses import dataclass
from typing import Any

from app.language import phrase, say
from app.schemas.market_rules import Charge, MarketRules


@dataclass(frozen=True)
class Preset:
    """Its texts are phrases, to be passed to `say`."""

    rules: MarketRules
    summary: str
    source: str
    omissions: tuple[str, ...] = ()


def _charge(
    name: str, position: str, side: str, threshold: float, price: dict[str, float], **cell: Any
) -> Charge:
    terms = {"name": name, "position": position, "side": side, "threshold": threshold, "price": price}
    return Charge.model_validate(terms | cell)


_GAIN_OF_DECLARING_MORE = {"real_time": 1.0, "day_ahead": -1.0}
_GAIN_OF_DECLARING_LESS = {"day_ahead": 1.0, "real_time": -1.0}
_TWO_PRICE = [
    _charge("gain_over", "declared", "over", 1.0, _GAIN_OF_DECLARING_MORE, blocks=None),
    _charge("gain_under", "declared", "under", 1.0, _GAIN_OF_DECLARING_LESS, blocks=None),
]
_SHANXI = [
    _charge("gain_over", "declared", "over", 1.1, _GAIN_OF_DECLARING_MORE),
    _charge("gain_under", "declared", "under", 0.9, _GAIN_OF_DECLARING_LESS),
    _charge(
        "coverage", "contracted", "under", 0.9, {"benchmark": 1.5, "day_ahead_month": -1.5}, period="ten_days"
    ),
    _charge("curve_under", "contracted", "under", 0.8, {"benchmark": 1.1, "day_ahead_month": -1.0}),
    _charge("curve_over", "contracted", "over", 1.15, {"day_ahead_month": 1.0, "benchmark": -0.9}),
]

PRESETS = {
    "three-part": Preset(
        MarketRules(),
        phrase("Contracts, day-ahead and real time, with no charges."),
        phrase("The general form of a spot market's settlement, and no one province's rules."),
        (phrase("Every province's recovery charges are left out."),),
    ),
    "two-price": Preset(
        MarketRules(charges=_TWO_PRICE),
        phrase("The three parts, where a deviation from the declaration never gains."),
        phrase("The general form of two-price imbalance settlement, and no one province's rules."),
        (phrase("Any charge on the share of the load that is contracted is left out."),),
    ),
    "shanxi": Preset(
        MarketRules(charges=_SHANXI),
        phrase(
            "The three parts, with recovery of gains from declaring more than 10% off the load, and of "
            "gains from contracts that cover too little of it or miss its curve."
        ),
        phrase(
            "Shanxi's market rules V15, settlement: §9.3.4 (gain_over, gain_under), §9.3.5 (coverage) and "
            "§9.3.7 (curve_under, curve_over)."
        ),
        (
            phrase(
                "Shanxi's recovery for over-bidding, its refunds and shared-out costs, and its month-end "
                "true-up are left out."
            ),
        ),
    ),
    "shandong": Preset(
        MarketRules(contract_reference="real_time"),
        phrase("The three parts, with contracts settled against the real-time price."),
        phrase("Shandong's market rules, §14.6.3 to §14.6.5."),
        (phrase("Shandong's monthly recovery is left out."),),
    ),
}


def left_out(preset: str | None) -> list[str]:
    """What a bill under this preset, or under a spec's own rules, does not hold, in sentences."""
    everywhere = say("Network fees and taxes are left out.")
    if preset is None:
        return [everywhere]
    unchecked = say("No preset has been checked against an exchange's own statement.")
    return [*map(say, PRESETS[preset].omissions), everywhere, unchecked]


def listing() -> list[dict[str, Any]]:
    """Every preset in full, as `RulePreset` describes it."""
    return [
        {
            "name": name,
            "summary": say(preset.summary),
            **preset.rules.in_full(),
            "source": say(preset.source),
            "leaves_out": left_out(name),
        }
        for name, preset in PRESETS.items()
    ]
