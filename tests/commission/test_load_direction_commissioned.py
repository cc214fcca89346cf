"""A load that is no weight goes through `commission`."""

import pytest

from jackguard.host.commission.record import write_record


@pytest.mark.slow
@pytest.mark.parametrize("opposes", ["down", "both"])
def test_it_is_commissioned_and_the_record_lists_the_protections(begin, opposes):
    job = begin(file={"load": {"opposes": opposes}}).run()
    assert (job.progress.found, job.progress.reservations) == ([], [])
    record = write_record(job.axis, job.progress).read_text(encoding="utf-8")
    assert "Reverse overload" in record
    assert "or a current limit of" in record
