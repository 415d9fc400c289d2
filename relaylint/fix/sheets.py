"""Drawing up the change sheet of one failing relay."""

from relaylint.model.results import Assessment

from .bars import bars_on_any_change
from .draft import Draft
from .other_readers import OtherReaders
from .ranking import Ranking
from .rehearsal import Assessments, Edits, Rehearsal
from .results import Bar, ChangeSheet, Choices, SettingEdit, Status
from .review import review_of
from .search import Search


def draw_up(
    reported: Assessment, rehearsal: Rehearsal, settled: Edits, other_readers: OtherReaders, choices: Choices
) -> tuple[ChangeSheet, Assessments]:
    """A relay's sheet, and its circuit as it would be with the sheet's edits.

    If only barred remedies clear the relay, the sheet shows them, to be entered by hand.
    """
    relay = rehearsal.assessments[reported.id]
    draft = Draft(rehearsal, relay, settled, other_readers)
    ranking = Ranking(choices, draft.groups, rehearsal.margin_pct)
    search = within_bars = Search(draft, relay.id, ranking, heeds_bars=True)
    if not within_bars.is_complete and within_bars.bars_met:
        past_bars = Search(draft, relay.id, ranking, heeds_bars=False)
        if past_bars.is_complete:
            search = past_bars

    proposal = search.best
    edits = tuple(sorted(proposal.edits, key=_place_in_export))
    sheet = ChangeSheet(relay, proposal.assessments[relay.id], edits, Status.WRITABLE, caveats=proposal.caveats)
    bars = bars_on_any_change(reported)
    if search is not within_bars:
        bars += draft.bars(edits)
    if not search.is_complete:
        reasons = [search.why_incomplete(), *(bar.reason for bar in bars)]
        sheet = sheet._replace(status=Status.UNRESOLVED, reason="; ".join(reasons), bars=bars)
    elif bars and edits:
        sheet = sheet.barred_by(bars)

    review = review_of(reported, sheet, draft.group_changes(edits), rehearsal)
    return sheet._replace(skipped=_skipped(within_bars, bars), review=review), proposal.assessments


def _skipped(search: Search, told: tuple[Bar, ...]) -> tuple[Bar, ...]:
    """The bars that a search met, without the kinds that the sheet's own reason tells of."""
    told_kinds = {bar.kind for bar in told}
    skipped: list[Bar] = []
    for bars in search.bars_met.values():
        skipped += [bar for bar in bars if bar.kind not in told_kinds]
    return tuple(dict.fromkeys(skipped))


def _place_in_export(edit: SettingEdit) -> tuple[str, tuple[int, ...], int]:
    return edit.setting.path, edit.groups, edit.setting.line or 0
