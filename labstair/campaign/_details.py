"""What the report says of who and what: lines that a surveyor expects to read, and that no plan holds."""

from collections.abc import Iterable

from labstair.base import N_, FieldError, Text, _, meant_by, printable

# A campaign stores a detail under its English label, and a face shows the usual ones in its own language.
LABORATORY_DETAILS: tuple[str, ...] = (N_("Laboratory"), N_("Place of test"))
ORDER_DETAILS: tuple[str, ...] = (N_("Report no."), N_("Customer"), N_("Order"), N_("Received"), N_("Heat"))
SPECIMEN_DETAILS: tuple[str, ...] = (N_("Heat treatment"), N_("Orientation"), N_("Surface finish"))
MACHINE_DETAILS: tuple[str, ...] = (N_("Machine"), N_("Serial no."), N_("Calibration"), N_("Load uncertainty"))
TEST_DETAILS: tuple[str, ...] = (N_("Waveform"), N_("Environment"), N_("Failure criterion"), N_("Operator"))
USUAL_DETAILS = (*LABORATORY_DETAILS, *ORDER_DETAILS, *SPECIMEN_DETAILS, *MACHINE_DETAILS, *TEST_DETAILS)
REPORT_NUMBER = ORDER_DETAILS[0]


def detail_label(label: str) -> Text:
    """A usual label as a message, and any other as it was typed."""
    return _(label) if label in USUAL_DETAILS else label


def detail_key(label: str) -> str:
    """What two spellings of one label have in common."""
    return label.casefold().rstrip(".")


def details_in(lines: Iterable[str], known: Iterable[str] = ()) -> dict[str, str]:
    """The texts by label, from lines like "Customer=Ulsan Forge". A label is spelt as the usual or `known` one is."""
    labels = {detail_key(label): label for label in (*known, *USUAL_DETAILS)}

    found = {}
    for line in lines:
        label, equals, text = (part.strip() for part in printable(line).partition("="))
        if not (label and equals):
            raise FieldError("detail", _('Write a detail like "Surface finish=polished".'))
        if detail_key(label) not in labels:
            labels[detail_key(label)] = meant_by(label, USUAL_DETAILS) or label
        found[labels[detail_key(label)]] = text
    return found
