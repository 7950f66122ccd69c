"""Sentences that today's code does not write, but that reach a reader and so need translating."""

from app.language.speech import phrase

# As they read once "Input should" has become "must".
FROM_PYDANTIC = (
    phrase("Field required"),
    phrase("Value error, {cause}"),
    phrase("must be {choices} or {last_choice}"),
    phrase("must be '{choice}'"),
    phrase("must be a valid array"),
    phrase("must be a valid tuple"),
    phrase("must be a valid boolean, unable to interpret input"),
    phrase("must be a valid integer, unable to parse string as an integer"),
    phrase("must be a valid number, unable to parse string as a number"),
    phrase("must be a valid string, unable to parse raw data as a unicode string"),
    phrase("must be greater than {bound}"),
    phrase("must be greater than or equal to {bound}"),
    phrase("must be less than or equal to {bound}"),
    phrase("String should have at least 1 character"),
    phrase("String should have at most {count} characters"),
    phrase("String should match pattern '{pattern}'"),
    phrase("List should have at most {count} items after validation, not more"),
    phrase("Unable to parse input string as an integer, exceeded maximum size"),
)
# Labels of query parameters, which no spec's schema lists.
PARAMETERS = (phrase("time limit"),)
FROM_THE_JSON_PARSER = (
    phrase("{cause} at line {line} column {column}"),
    phrase("EOF while parsing a list"),
    phrase("EOF while parsing a string"),
    phrase("EOF while parsing a value"),
    phrase("EOF while parsing an object"),
    phrase("control character (\\u0000-\\u001F) found while parsing a string"),
    phrase("expected `,` or `]`"),
    phrase("expected `,` or `}`"),
    phrase("expected `:`"),
    phrase("expected ident"),
    phrase("expected value"),
    phrase("invalid escape"),
    phrase("invalid number"),
    phrase("key must be a string"),
    phrase("number out of range"),
    phrase("trailing characters"),
    phrase("trailing comma"),
)
# When a warning or a failure is reworded, its old wording moves here: runs and datasets have stored it.
FROM_EARLIER_RELEASES = (
    phrase("A proof of the optimum is too large to keep and check. {standing}"),
    phrase(
        "In numbers such as {cell} in row {row} of {column}, a point was read as the decimal mark and a "
        "comma as separating thousands, as is usual between commas; decimal settles it."
    ),
    phrase(
        "In slot {slots} more is contracted than any scenario uses. "
        "The plan counts on selling the rest at the spot price."
    ),
    phrase(
        "No equilibrium in prices was found for {game} in slot {slot}. The least gain from deviating that "
        "was reached is {gain}, for {retailer}. A binding max_demand or min_demand can make the retailers "
        "undercut each other and jump back without end: loosen those bounds, or lower substitution."
    ),
    phrase(
        "Prices run away, and pass {price} in {moment}. Raise wholesale.revenue_step above a slot's demand, "
        "or set wholesale.max_price. On a spot package, look also for a customer whose min is almost zero."
    ),
    phrase(
        'The price of {retailer} for {customers} in slot {slot} {fault}. Use "method": "exact", which needs '
        "no step, or try {remedy}."
    ),
    phrase("is stuck at {price}, where the gain from deviating is still {gain}"),
    phrase("still moved by {move} after {count} steps"),
    phrase("another gradient.tolerance"),
    phrase("gradient.step near {step} and another gradient.tolerance"),
    phrase(
        "The {rule} value counts in {slots}: rows {row} and {other} are both for the slot from {time}, "
        "but differ in {column}."
    ),
)
