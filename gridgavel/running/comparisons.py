"""Each person's result beside their model's, worked out while their page can still be told."""

from contextlib import suppress

from gridgavel import scoring
from gridgavel.record import Record
from gridgavel.running.folder import RunFolder
from gridgavel.running.hosts import Host, HttpHost
from gridgavel.running.watcher import Watcher
from gridgavel.studies.study import Study
from gridgavel_auctioneer.summaries import AgainstModel
from gridgavel_shared.errors import GridgavelError


async def compare_people(
    study: Study, folder: RunFolder, host: Host, watcher: Watcher
) -> tuple[scoring.Comparison, ...]:
    if not (seats := [seat for seat in study.people() if scoring.can_compare(study, seat)]):
        return ()
    record = Record.read(folder.store, folder.manifest.auction)
    try:
        compared = [await scoring.compare(study, record, seat) for seat in seats if not record.is_cancelled]
    except GridgavelError as error:
        watcher.warn(f"the auction could not be replayed with a model: {error}")
        return ()
    assert isinstance(host, HttpHost), "people join over HTTP"
    with suppress(GridgavelError):  # an auctioneer of an earlier release has no such route
        for each in compared:
            await host.show_comparison(each.seat, _for_the_page(each))
    return tuple(compared)


def _for_the_page(comparison: scoring.Comparison) -> AgainstModel:
    person, model = comparison.person, comparison.model
    return AgainstModel(
        profit=person.profit,
        model_profit=model.profit,
        value=person.value,
        model_value=model.value,
        note=f"{person.warning} {comparison.others}".lstrip(),
    )
