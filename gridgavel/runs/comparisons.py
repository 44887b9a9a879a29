"""Each person's result beside their model's, worked out while their page can still be told."""

from contextlib import suppress
from functools import partial

from gridgavel.analysis.comparison import Comparison
from gridgavel.analysis.model_replay import can_compare, compare
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.hosts import Host, HttpHost
from gridgavel.runs.watcher import Watcher
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study
from gridgavel_auctioneer.summaries import AgainstModel
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.threads import on_own_thread


async def compare_people(
    study: Study, folder: RunFolder, host: Host, watcher: Watcher
) -> tuple[Comparison, ...]:
    if not (seats := [seat for seat in study.people() if can_compare(study, seat)]):
        return ()
    record = Record.read(folder.store, folder.manifest.auction)
    try:
        compared = [
            await on_own_thread(partial(compare, study, record, seat))
            for seat in seats
            if not record.is_cancelled
        ]
    except GridgavelError as error:
        watcher.warn(f"the auction could not be replayed with a model: {error}")
        return ()
    assert isinstance(host, HttpHost), "people join over HTTP"
    with suppress(GridgavelError):  # an auctioneer of an earlier release has no such route
        for each in compared:
            await host.show_comparison(each.seat, _for_the_page(each))
    return tuple(compared)


def _for_the_page(comparison: Comparison) -> AgainstModel:
    person, model = comparison.person, comparison.model
    return AgainstModel(
        profit=person.profit,
        model_profit=model.profit,
        value=person.value,
        model_value=model.value,
        note=f"{person.warning} {comparison.others}".lstrip(),
    )
