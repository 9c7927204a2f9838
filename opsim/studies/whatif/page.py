"""The report of a what-if study."""

from collections.abc import Mapping

from pandas import DataFrame

from opsim.analysis.attribution import attribute
from opsim.results.day_page import train_notes
from opsim.results.explorer import Explorer
from opsim.results.page import Page
from opsim.results.words import Summary
from opsim.studies.whatif.charts import sweep_chart
from opsim.studies.whatif.study import Impact
from opsim.studies.whatif.words import sweep_table, whatif_findings, whatif_headline, whatif_table


def whatif_page(summary: Summary, first: Impact, tables: Mapping[str, DataFrame]) -> Page:
    """The key figures and the train graph are those of the `first` scenario."""
    outcome, sweep, rows = first.outcome, summary["sweep"], whatif_table(summary)
    notes = train_notes(outcome, attribute(outcome.delays.simulator, outcome.histories))
    figures = {row[0]: row[1] for row in rows[1:]}
    worded_tables = {}
    if len(summary["scenarios"]) > 1:
        figures = {"Scenario shown": first.scenario.name} | figures
        worded_tables["The scenarios side by side"] = rows
    if sweep:
        worded_tables["Each run of the sweep"] = sweep_table(sweep)
    return Page(
        f"What if: {outcome.network.name}",
        whatif_headline(summary),
        figures,
        explorer=Explorer(outcome, notes, before=first.baseline),
        charts={"Sweep": sweep_chart(sweep)} if sweep else {},
        findings=whatif_findings(summary),
        tables={**worded_tables, **tables},
    )
