"""A setting group's plots as HTML figures. They hold no script and no style attribute, only classes of `report.css`."""

from html import escape

from markupsafe import Markup

from relaylint.model.figures import GroupResult
from relaylint.model.results import Assessment
from relaylint.model.words import group_list
from relaylint.outputs.wording import printable

from .drawing import HEIGHT, WIDTH, Plot
from .impedance_plot import impedance_plots
from .time_plot import time_plots

_LEFT, _TOP, _RIGHT, _BOTTOM = 56, 9, 14, 40
"""The room for the axes' labels."""


def group_figures(relay: Assessment, group: GroupResult, tried: GroupResult | None = None) -> list[Markup]:
    """The R-X and time-current plots of one group, from an audit with detail.

    `tried` is the same group from an audit with other values. What differs in it is drawn beside the present settings.
    """
    plots = [*impedance_plots(relay, group, tried), *time_plots(relay, group, tried)]
    return [_figure(plot, f"{plot.title}, {group_list(group.numbers)}") for plot in plots]


def _text(words: str) -> str:
    return escape(printable(words))


def _figure(plot: Plot, title: str) -> Markup:
    legend = [
        f'<span><svg viewBox="0 0 30 12" aria-hidden="true"><path class="{trace.style}" d="{trace.key}"/></svg>'
        f"{_text(trace.legend)}</span>"
        for trace in plot.traces
        if trace.legend
    ]
    return Markup(
        f"<figure>{_svg(plot, title)}<figcaption><b>{_text(title)}</b>{''.join(legend)}</figcaption></figure>"
    )


def _svg(plot: Plot, title: str) -> str:
    box = f"{-_LEFT} {-_TOP} {_LEFT + WIDTH + _RIGHT} {_TOP + HEIGHT + _BOTTOM}"
    parts = [
        f'<svg class="plot" viewBox="{box}" role="img" aria-label="{_text(title)}">',
        f'<path class="minor" d="{_grid(plot, named=False)}"/><path class="grid" d="{_grid(plot, named=True)}"/>',
        f'<svg width="{WIDTH}" height="{HEIGHT}">',
        *(f'<path class="{trace.style}" d="{trace.path}"/>' for trace in plot.traces),
        f'</svg><rect width="{WIDTH}" height="{HEIGHT}"/>',
        *(f'<text class="tag {tag.style}" x="{tag.x}" y="{tag.y + 4}">{_text(tag.text)}</text>' for tag in plot.tags),
        *(f'<text x="{tick.at}" y="{HEIGHT + 20}">{tick.text}</text>' for tick in plot.across.ticks if tick.text),
        '<g class="left">',
        *(f'<text x="-4" y="{tick.at + 4}">{tick.text}</text>' for tick in plot.up.ticks if tick.text),
        f'</g><text x="{WIDTH // 2}" y="{HEIGHT + 37}">{plot.across.title}</text>',
        f'<text transform="rotate(-90)" x="{-HEIGHT // 2}" y="-44">{plot.up.title}</text></svg>',
    ]
    return "".join(parts)


def _grid(plot: Plot, named: bool) -> str:
    upright = [f"M{tick.at} 0V{HEIGHT}" for tick in plot.across.ticks if bool(tick.text) == named]
    level = [f"M0 {tick.at}H{WIDTH}" for tick in plot.up.ticks if bool(tick.text) == named]
    return "".join(upright + level)
